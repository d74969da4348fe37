"""Makes the passes of a fit on the workers that hold a Dask array or frame."""

from importlib import import_module
from typing import Any, NamedTuple
from uuid import uuid4

import numpy as np
from numpy.typing import NDArray

from . import _attributes, _data, _labels, _native, _tables
from ._pairing import is_dask

# A tally, unless no row counts, and the labels that occur.
Part = tuple[bytes | None, NDArray[Any]]


class Fit(NamedTuple):
    model: _native.Model
    summary: _native.Summary
    """Of the first pass, in which the rows have their own weights."""
    classes: NDArray[Any]
    """The labels in the blocks that have any weight."""
    scorer: bytes | None


def _is_frame(values: Any) -> bool:
    return hasattr(values, "columns") and values.ndim == 2


def has_only_numbers(X: Any) -> bool:
    return not _is_frame(X) or not _tables.has_text(X._meta)


def _array(values: Any) -> Any:
    """A Dask array that is made by the very tasks of `values`, and so keeps its rows' order."""
    array = import_module("dask.array")
    if not is_dask(values):
        return array.from_array(np.asarray(values), chunks=-1)
    if isinstance(values, array.Array):
        return values
    if _is_frame(values):
        # A null of an extension type becomes NaN, and Booleans become numbers.
        is_uniform = set(values.dtypes) == {np.dtype(np.float32)}
        values = values if is_uniform else values.astype(np.float64)
    elif not isinstance(values.dtype, np.dtype):
        values = values.astype(object)
    # `to_dask_array` would optimise the frame.
    parts = values.to_delayed(optimize_graph=False)
    meta = np.asarray(values._meta)
    name = f"rows-{uuid4().hex}"
    tasks = {(name, at, 0)[: 1 + meta.ndim]: (np.asarray, p.key) for at, p in enumerate(parts)}
    graph = import_module("dask.highlevelgraph").HighLevelGraph
    chunks = ((np.nan,) * len(parts), *((width,) for width in meta.shape[1:]))
    return array.Array(graph.from_collections(name, tasks, parts[:1]), name, chunks, meta=meta)


def _measured(arrays: list[Any]) -> list[Any]:
    """The same arrays, with the sizes that one computation finds for their chunks."""
    dask = import_module("dask")

    def lengths(array: Any) -> Any:
        if not np.isnan(array.shape[0]):
            return array.chunks[0]
        blocks = array.to_delayed(optimize_graph=False).reshape(array.numblocks[0], -1)
        return [dask.delayed(len)(block) for block in blocks[:, 0]]

    cut = [
        type(array)(array.dask, array.name, (tuple(sizes), *array.chunks[1:]), meta=array)
        for array, sizes in zip(arrays, dask.compute(*map(lengths, arrays)), strict=True)
    ]
    return [array.compute_chunk_sizes() if np.isnan(array.shape).any() else array for array in cut]


def _column(name: str, values: Any) -> Any:
    if _is_frame(values) and len(values.columns) == 1:
        values = values[values.columns[0]]
    values = _array(values)
    if values.shape[1:] == (1,):
        values = values[:, 0]
    if values.ndim != 1:
        raise ValueError(f"{name} has shape {values.shape}, but needs one value for each row")
    return values


class Table:
    """Rows, labels and weights, cut alike into blocks that stay where they are."""

    def __init__(self, X: Any, y: Any, weights: Any) -> None:
        self.names = _tables.column_names(X) if _is_frame(X) else None
        rows = _array(X)
        if rows.ndim != 2:
            raise ValueError(f"X must be 2-dimensional, but has shape {rows.shape}")
        columns = [_column("y", y)]
        if weights is not None:
            columns.append(_column("sample_weight", weights))
        self.rows, *columns = _measured([rows, *columns])
        self.labels = self._beside("y", columns[0])
        self.weights = None if weights is None else self._beside("sample_weight", columns[1])

    def _beside(self, name: str, values: Any) -> Any:
        count = self.rows.shape[0]
        if values.shape != (count,):
            raise ValueError(f"{name} has shape {values.shape}, but X has {count} rows")
        return values.rechunk(self.rows.chunks[:1])

    def _blocks(self) -> list[Any]:
        delayed = import_module("dask").delayed
        sizes = self.rows.chunks[0]
        # Optimised graphs would share no tasks, and let go of any persisted blocks.
        blocks = zip(
            self.rows.rechunk({1: -1}).to_delayed(False).ravel(),
            self.labels.to_delayed(False),
            [None] * len(sizes) if self.weights is None else self.weights.to_delayed(False),
            np.cumsum([0, *sizes[:-1]]).tolist(),
            strict=True,
        )
        return [delayed(_Block)(*block, self.names) for block in blocks]

    def _read(self, request: bytes) -> Part:
        """Tallies are merged in a fixed order, so a worker that is lost changes nothing."""
        delayed = import_module("dask").delayed
        shared = delayed(request)
        parts = [delayed(_tally)(block, shared) for block in self._blocks()]
        while len(parts) > 1:
            pairs = zip(parts[::2], parts[1::2], strict=False)
            parts = [delayed(_merge)(*pair) for pair in pairs] + parts[len(parts) // 2 * 2 :]
        whole: Part = parts[0].compute()
        return whole

    def fit(self, settings: str, threads: int) -> Fit:
        found: list[NDArray[Any]] = []

        def read(request: bytes) -> tuple[bytes, list[str]]:
            tally, classes = self._read(request)
            if tally is None:
                raise ValueError("there are no rows with a weight above zero")
            found.append(classes)
            return tally, [_labels.name(label) for label in classes]

        model, summary, scorer = _native.fit_in_passes(read, settings, threads)
        return Fit(model, summary, found[0], scorer)

    def row_attributes(self, scorer: bytes, classes: NDArray[Any]) -> dict[str, Any]:
        """The scores of the rows, as Dask arrays that are worked out when they are needed."""
        delayed = import_module("dask").delayed
        array = import_module("dask.array")
        shared = delayed(scorer)
        blocks = [delayed(_scores)(block, shared, classes) for block in self._blocks()]

        def joined(name: str, dtype: Any) -> Any:
            pieces = zip(blocks, self.rows.chunks[0], strict=True)
            return array.concatenate(
                [array.from_delayed(block[name], (size,), dtype) for block, size in pieces]
            )

        return {name: joined(name, dtype) for name, dtype in _types(classes).items()}


class _Block:
    """Some rows on a worker."""

    def __init__(
        self, rows: Any, labels: Any, weights: Any, first_row: int, names: list[str] | None
    ) -> None:
        self.rows = rows
        # The numbers of a categorical or nullable column come as objects.
        are_boxed = labels.dtype == object and not any(isinstance(label, str) for label in labels)
        self.labels = np.array(labels.tolist()) if are_boxed and len(labels) else labels
        self.weights = weights
        self.first_row = first_row
        self.names = names

    def data(self) -> _data.Labelled | None:
        """It is None if no row counts."""
        if len(self.labels) == 0 or (self.weights is not None and not np.any(self.weights)):
            return None
        try:
            data = _data.checked(self.rows, self.labels, weights=self.weights)
        except ValueError as error:
            raise ValueError(
                f"in the block that starts at row {self.first_row}, and counting from it: {error}"
            ) from error
        return data._replace(feature_names=self.names)


def _tally(block: _Block, request: bytes) -> Part:
    data = block.data()
    if data is None:
        return None, block.labels[:0]
    return _native.tally(request, data, block.first_row), data.classes


def _merge(first: Part, second: Part) -> Part:
    if first[0] is None or second[0] is None:
        return second if first[0] is None else first
    return _native.merge_tallies(first[0], second[0]), np.union1d(first[1], second[1])


def _types(classes: NDArray[Any]) -> dict[str, Any]:
    numbers = dict.fromkeys(["saliency_", "weights_", "suspicion_"], np.float64)
    return numbers | {"suggested_": classes.dtype, "reasons_": "U11"}


def _scores(block: _Block, scorer: bytes, classes: NDArray[Any]) -> dict[str, Any]:
    data = block.data()
    if data is None:
        blank = {
            name: np.zeros(len(block.labels), dtype) for name, dtype in _types(classes).items()
        }
        return blank | {"suggested_": block.labels}
    scores = _native.row_scores(scorer, data)
    # A row without a suggestion keeps its label, which comes after the model's classes here.
    indices = data.indices + np.uintp(len(classes))
    both = np.concatenate([classes, data.classes])
    return _attributes.row_attributes(scores, data._replace(classes=both, indices=indices))
