"""How many threads a call may use."""

import os
from functools import cache
from numbers import Integral
from typing import Any

from joblib import cpu_count
from threadpoolctl import ThreadpoolController

_MOST = 1024
_VARIABLES = ("OMP_NUM_THREADS", "RAYON_NUM_THREADS")


@cache
def _machine() -> tuple[int, list[Any]]:
    """Its cores, and the libraries whose limits threadpoolctl sets. Finding either is slow."""
    return cpu_count(), ThreadpoolController().lib_controllers


def threads(n_jobs: int | None) -> int:
    """As joblib counts `n_jobs`. Without it, the lowest limit that is in force."""
    cores, libraries = _machine()
    if n_jobs is None:
        given = [os.environ.get(name, "").split(",")[0] for name in _VARIABLES]
        limits = [int(limit) for limit in given if limit.isdecimal()]
        limits += [library.num_threads for library in libraries]
        return min([cores, *filter(None, limits)])
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise ValueError(f"n_jobs must be a whole number other than 0, or None, not {n_jobs!r}")
    return min(int(n_jobs) if n_jobs > 0 else max(cores + 1 + int(n_jobs), 1), _MOST)
