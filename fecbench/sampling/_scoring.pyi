import numpy as np
from numpy.typing import NDArray

from fecbench.interface import Bits

def bit_errors(sent: Bits, decided: Bits) -> NDArray[np.int64]: ...
