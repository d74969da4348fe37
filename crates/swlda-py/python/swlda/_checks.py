"""Turns users' arguments into what the compiled module takes, or raises ValueError."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]


def floats(name: str, values: Any, dimensions: int) -> Floats:
    """A float64 array, contiguous in either order; the same one if it already is."""
    try:
        array = np.asarray(values)
        if np.iscomplexobj(array):
            raise ValueError("it is complex")
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers: {error}") from error
    if array.ndim != dimensions:
        raise ValueError(f"{name} must be {dimensions}-dimensional, but has shape {array.shape}")
    return array if array.flags.forc and array.flags.aligned else array.copy()


def count(name: str, value: Any) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Integral) or not 0 < int(value) < 2**32:
        raise ValueError(f"{name} must be a whole number from 1, or None, not {value!r}")
    return int(value)


def choice(name: str, value: Any, *allowed: Any) -> Any:
    if not (np.ndim(value) == 0 and value in allowed):
        raise ValueError(f"{name} must be one of {allowed}, not {value!r}")
    return value


def is_missing(cell: Any) -> bool:
    """Whether it is None, NaN, NaT, pandas' NA or a masked value."""
    if cell is None or cell is np.ma.masked:
        return True
    try:
        return bool(cell != cell)
    except TypeError:
        # pandas' NA is neither equal nor unequal to itself.
        return True
    except ValueError:
        # An array is a wrong value, but not a missing one.
        return False


def refuse_missing(noun: str, values: Any, *, allow_blank: bool = False) -> None:
    """Raises ValueError with the row of the first value that is missing, however it is spelt."""
    if values is None or sparse.issparse(values):
        return
    array = np.asarray(values)
    if array.dtype.kind in "US" and not isinstance(values, np.ndarray):
        # Among words, NumPy would turn NaN into the word "nan".
        array = np.asarray(values, dtype=object)
    if np.ma.is_masked(values):
        absent = np.ma.getmaskarray(values)
    elif array.dtype.kind in "fmM":
        absent = array != array
    elif array.dtype.kind in "OT":
        absent = np.reshape([is_missing(cell) for cell in array.ravel().tolist()], array.shape)
    else:
        absent = np.zeros((), dtype=bool)
    if array.dtype.kind in "OTU" and not allow_blank and not absent.any():
        absent = array == ""
    if absent.ndim > 0 and absent.any():
        raise ValueError(f"the {noun} of row {np.argwhere(absent)[0, 0]} is missing")
