"""Turns users' arguments into what the compiled module takes, or raises ValueError."""

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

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
