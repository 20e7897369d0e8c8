"""What runs inside a worker: sending frames through a codec and a channel, and counting errors."""
