"""The built-in channels, one in each file, with their base class and their random numbers."""
