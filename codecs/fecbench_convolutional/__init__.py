"""Feed-forward convolutional codes with a zero tail, and their Viterbi decoder."""

from fecbench_convolutional._codec import Convolutional

__all__ = ["Convolutional"]
