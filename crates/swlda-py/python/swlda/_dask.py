"""Summarises the partitions of a Dask array on its workers."""

from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _data, _native

Part = tuple[_native.Summary | None, NDArray[Any]]


def is_dask(X: Any) -> bool:
    return type(X).__module__.startswith("dask.array")


def _summarize(rows: Any, labels: Any, weights: Any) -> Part:
    # Dask supplies the parallelism.
    if len(labels) == 0 or (weights is not None and not np.any(weights)):
        return None, labels[:0]
    data = _data.checked(rows, labels, weights=weights)._replace(feature_names=None)
    return _native.Summary.of(data, 1), data.classes


def _merge(first: Part, second: Part) -> Part:
    if first[0] is None or second[0] is None:
        return second if first[0] is None else first
    return first[0].merged(second[0], 1), np.union1d(first[1], second[1])


def summarize(X: Any, y: Any, weights: Any) -> Part:
    """Only summaries, of features x features numbers each, leave the workers."""
    dask: Any = import_module("dask")
    import_module("dask.array")

    if X.ndim != 2:
        raise ValueError(f"X must be 2-dimensional, but has shape {X.shape}")
    if np.isnan(X.shape[0]):
        X = X.copy().compute_chunk_sizes()

    def pieces(name: str, values: Any) -> Any:
        if values is None:
            return [None] * X.numblocks[0]
        if not is_dask(values):
            values = dask.array.from_array(np.asarray(values), chunks=-1)
        if np.isnan(values.shape[0]):
            values = values.copy().compute_chunk_sizes()
        if values.shape != X.shape[:1]:
            raise ValueError(f"{name} has shape {values.shape}, but X has {X.shape[0]} rows")
        return values.rechunk(X.chunks[:1]).to_delayed()

    blocks = zip(
        X.rechunk({1: -1}).to_delayed().ravel(),
        pieces("y", y),
        pieces("sample_weight", weights),
        strict=True,
    )
    parts = [dask.delayed(_summarize)(*block) for block in blocks]
    while len(parts) > 1:
        pairs = zip(parts[::2], parts[1::2], strict=False)
        parts = [dask.delayed(_merge)(*pair) for pair in pairs] + parts[len(parts) // 2 * 2 :]
    whole: Part = parts[0].compute()
    return whole
