"""The channels, one a file, and the noise source that they share. Private."""
