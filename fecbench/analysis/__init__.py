"""Turns stored counts into error rates, intervals, thresholds and rankings. It draws nothing."""
