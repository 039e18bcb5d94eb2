"""The distances between two sets of positions."""

from numpy.typing import ArrayLike

from . import _native
from ._arrays import rows


def ospa(a: ArrayLike, b: ArrayLike, cutoff: float = 100.0, order: float = 1.0) -> float:
    """The OSPA distance between two sets of positions, each of the shape (k, 2)."""
    return _native.ospa(rows("a", a, 2).tobytes(), rows("b", b, 2).tobytes(), cutoff, order)


def gospa(a: ArrayLike, b: ArrayLike, cutoff: float = 100.0, order: float = 1.0) -> float:
    """The GOSPA distance, with α = 2, between two sets of positions, each of the shape (k, 2)."""
    return _native.gospa(rows("a", a, 2).tobytes(), rows("b", b, 2).tobytes(), cutoff, order)
