"""Counts, their store, their intervals and their tables. Private."""
