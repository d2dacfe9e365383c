"""Type aliases that every layer shares."""

from fractions import Fraction
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]

Number: TypeAlias = Fraction | float
"""A value of a statistic: a Fraction is taken exactly, a float to within rounding."""

Side: TypeAlias = Literal[">=", "<="]
"""A tail of a law. It always includes the value at which it starts."""


def opposite(side: Side) -> Side:
    """The other tail."""
    return "<=" if side == ">=" else ">="
