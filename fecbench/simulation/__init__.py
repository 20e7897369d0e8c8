"""Decides which frames to simulate, and adds up their counts. It runs in the main process."""
