"""Between what a user gives and what the compiled part takes."""

from collections.abc import Mapping, Sequence
from os import PathLike, fspath
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]


def floats(name: str, value: object) -> Floats:
    """Any array or nested list of real numbers."""
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "biufO" or value is None:
            raise TypeError(f"it is {value!r:.60}")
        # A masked number is missing, and must not pass for the number that lies under it.
        if isinstance(value, np.ma.MaskedArray):
            return np.where(np.ma.getmaskarray(value), np.nan, array).astype(np.float64)
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as cause:
        raise ValueError(f"{name} must be an array of real numbers: {cause}") from None


def rows(name: str, value: object, *shape: int) -> Floats:
    """Any number of rows, each of this shape. An empty list has none."""
    array = floats(name, value)
    if array.shape == (0,):
        return array.reshape(0, *shape)
    if array.ndim == 0 or array.shape[1:] != shape:
        wanted = str(("n", *shape)).replace("'", "")
        raise ValueError(f"{name} must have the shape {wanted}, not {array.shape}")
    return array


def unpack(doubles: bytearray, *shape: int) -> Floats:
    """Rows of this shape."""
    return np.frombuffer(doubles).reshape(-1, *shape)


def plain(value: object) -> object:
    """The same value made of dicts, lists and Python's own numbers and text."""
    if isinstance(value, np.floating):
        return float(value)
    # NumPy's arrays and numbers, and the columns of pandas.
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, Sequence) and not isinstance(value, str | bytes):
        return [plain(item) for item in value]
    return value
