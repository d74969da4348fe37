"""Times one peer and prints JSON.

bench.py versions | TASK FILE | PEER FILE FEATURES CLASSES TYPE
"""

import json
import os
import sys
import time
import warnings
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import sklearn
from cleanlab.filter import find_label_issues
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_predict
from sklearn.preprocessing import scale
from sklearn.svm import SVC
from threadpoolctl import threadpool_info

# The same rule for repeats as in worker.rs.
BUDGET = 2.0
LONG = 8.0
MOST_RUNS = 20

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
    seconds = best_time(work)
    peak = memory("VmHWM:")
    return {"seconds": seconds, "peak_bytes": peak - idle if peak and idle else None}


def cleanlab(rows: Any, labels: Any) -> object:
    held_out = cross_val_predict(LogisticRegression(), scale(rows), labels, method="predict_proba")
    return find_label_issues(labels, held_out, n_jobs=1)


def svm(rows: Any, labels: Any) -> object:
    grid = {"C": [0.3, 3, 30, 300], "gamma": np.array([1 / 16, 1 / 4, 1, 4]) / rows.shape[1]}
    jobs = int(os.environ["OMP_NUM_THREADS"])
    return GridSearchCV(SVC(), grid, cv=3, n_jobs=jobs).fit(scale(rows), labels)


def our_lda(rows: Any, labels: Any) -> object:
    return import_module("swlda").SwLDA("lda").fit(rows, labels)


def read_matrix(path: str) -> object:
    """What an estimator needs of the file: its features in one array, and its labels."""
    table = pq.read_table(path)
    return table.drop_columns("class").to_pandas().to_numpy(), table["class"].dictionary_encode()


FILE_TASKS: dict[str, Callable[[str], object]] = {
    "read_csv": pd.read_csv,
    "read_matrix": read_matrix,
    "read_table": pq.read_table,
    "write_parquet": lambda path: pd.read_csv(path).to_parquet(Path(path).with_suffix(".parquet")),
}


def fit(peer: str, path: str, features: str, classes: str, dtype: str) -> Measurement | None:
    """`peer` is a search, or a solver perhaps followed by +auto. None where it refuses the data."""
    idle = memory("VmRSS:")
    rows = np.empty((Path(path).stat().st_size // 8 // int(features), int(features)), dtype)
    with Path(path).open("rb") as file:
        for block in np.array_split(rows, 100):
            block[:] = np.fromfile(file, count=block.size).reshape(block.shape)
    labels = np.arange(len(rows)) % int(classes)
    if search := {"cleanlab": cleanlab, "svm": svm, "swlda": our_lda}.get(peer):
        return measure(lambda: search(rows, labels), idle)
    solver, _, shrinkage = peer.partition("+")
    model = LinearDiscriminantAnalysis(solver=solver, shrinkage=shrinkage or None)
    try:
        fitted = measure(lambda: model.fit(rows, labels), idle)
    except np.linalg.LinAlgError:
        return None
    # It would score every row for every class at once, in more memory than there may be.
    if len(rows) * int(classes) > 10**8:
        return fitted
    return fitted | {"predict_seconds": best_time(lambda: model.predict(rows))}


def main(task: str, *arguments: str) -> object:
    if task == "versions":
        kernels = {pool.get("architecture") for pool in threadpool_info()} - {None}
        blas = ", ".join(sorted(kernels))
        readers = f"pandas {pd.__version__}, pyarrow {pa.__version__}"
        return f"scikit-learn {sklearn.__version__} (BLAS kernel {blas}), {readers}"
    if task in FILE_TASKS:
        return measure(lambda: FILE_TASKS[task](arguments[0]), memory("VmRSS:"))
    return fit(task, *arguments)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps(main(*sys.argv[1:])))
