"""Makes the passes of a fit on the workers that hold a Dask array or frame."""

from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _attributes, _data, _labels, _native, _tables

# A tally, unless no row counts, and the labels that occur.
Part = tuple[bytes | None, NDArray[Any]]


class Fit(NamedTuple):
    model: _native.Model
    summary: _native.Summary
    """Of the first pass, in which the rows have their own weights."""
    classes: NDArray[Any]
    """The labels in the blocks that have any weight."""
    scorer: bytes | None


def is_dask(X: Any) -> bool:
    return type(X).__module__.startswith(("dask.array", "dask.dataframe", "dask_expr"))


def _is_frame(values: Any) -> bool:
    return hasattr(values, "columns") and values.ndim == 2


def has_only_numbers(X: Any) -> bool:
    return not _is_frame(X) or not _tables.has_text(X._meta)


def gathered(*values: Any) -> Any:
    """The same values, with those of Dask in memory."""
    return import_module("dask").compute(*values, traverse=False)


def _array(values: Any) -> Any:
    """A Dask array whose chunks have known sizes."""
    if not is_dask(values):
        return import_module("dask.array").from_array(np.asarray(values), chunks=-1)
    if _is_frame(values):
        # A null of an extension type becomes NaN, and Booleans become numbers.
        is_uniform = set(values.dtypes) == {np.dtype(np.float32)}
        values = (values if is_uniform else values.astype(np.float64)).to_dask_array()
    elif hasattr(values, "to_dask_array"):
        is_plain = isinstance(values.dtype, np.dtype)
        values = (values if is_plain else values.astype(object)).to_dask_array()
    return values.copy().compute_chunk_sizes() if np.isnan(values.shape).any() else values


class Table:
    """Rows, labels and weights, cut alike into blocks that stay where they are."""

    def __init__(self, X: Any, y: Any, weights: Any) -> None:
        self.names = _tables.column_names(X) if _is_frame(X) else None
        self.rows = _array(X)
        if self.rows.ndim != 2:
            raise ValueError(f"X must be 2-dimensional, but has shape {self.rows.shape}")
        self.labels = self._beside("y", y)
        self.weights = None if weights is None else self._beside("sample_weight", weights)

    def _beside(self, name: str, values: Any) -> Any:
        if _is_frame(values) and len(values.columns) == 1:
            values = values[values.columns[0]]
        values = _array(values)
        if values.shape[1:] == (1,):
            values = values[:, 0]
        count = self.rows.shape[0]
        if values.shape != (count,):
            raise ValueError(f"{name} has shape {values.shape}, but X has {count} rows")
        return values.rechunk(self.rows.chunks[:1])

    def _blocks(self, optimize: bool = True) -> list[Any]:
        delayed = import_module("dask").delayed
        sizes = self.rows.chunks[0]
        blocks = zip(
            self.rows.rechunk({1: -1}).to_delayed(optimize).ravel(),
            self.labels.to_delayed(optimize),
            [None] * len(sizes) if self.weights is None else self.weights.to_delayed(optimize),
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
        # An optimised graph would let go of any persisted blocks that it starts from.
        blocks = [delayed(_scores)(block, shared, classes) for block in self._blocks(False)]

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
