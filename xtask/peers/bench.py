"""Times one peer and prints JSON.

bench.py versions | read_csv FILE | SOLVER FILE FEATURES CLASSES
"""

import json
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import sklearn
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from threadpoolctl import threadpool_info

# The same rule for repeats as in measure.rs.
BUDGET, LONG, MOST_RUNS = 2.0, 8.0, 20

Measurement = dict[str, float | None]


def best_time(work: Callable[[], object]) -> float:
    times: list[float] = []
    while len(times) < MOST_RUNS and sum(times) <= (LONG if len(times) == 1 else BUDGET):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def memory(key: str) -> float | None:
    status = Path("/proc/self/status")
    return 1024.0 * float(status.read_text().split(key)[1].split()[0]) if status.exists() else None


def measure(work: Callable[[], object], idle: float | None) -> Measurement:
    seconds, peak = best_time(work), memory("VmHWM:")
    return {"seconds": seconds, "peak_bytes": peak - idle if peak and idle else None}


def fit(solver: str, path: str, features: str, classes: str) -> Measurement | None:
    """None where the solver refuses the data."""
    idle = memory("VmRSS:")
    rows = np.fromfile(path).reshape(-1, int(features))
    labels = np.arange(len(rows)) % int(classes)
    settings = {"solver": "lsqr", "shrinkage": "auto"} if solver == "auto" else {"solver": solver}
    model = LinearDiscriminantAnalysis(**settings)
    try:
        fitted = measure(lambda: model.fit(rows, labels), idle)
    except np.linalg.LinAlgError:
        return None
    return fitted | {"predict_seconds": best_time(lambda: model.predict(rows))}


def main(task: str, *arguments: str) -> object:
    if task == "versions":
        kernels = {pool.get("architecture") for pool in threadpool_info()} - {None}
        blas = ", ".join(sorted(kernels))
        return f"scikit-learn {sklearn.__version__} (BLAS kernel {blas}), pandas {pd.__version__}"
    if task == "read_csv":
        return measure(lambda: pd.read_csv(arguments[0]), memory("VmRSS:"))
    return fit(task, *arguments)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps(main(*sys.argv[1:])))
