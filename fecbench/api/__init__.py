"""What the public functions and the commands call. It runs in the main process."""
