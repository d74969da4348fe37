"""Data frames and arrays with text, as the compiled module takes them."""

from collections.abc import Collection
from numbers import Integral
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.utils.validation import check_array

from . import _cautions, _native
from ._checks import is_missing

Missing = Literal["mean", "drop"] | None
Categories = str | Collection[str | int] | None
Text = str | Collection[str | int] | None
# The type checker need not know every library of data frames.
Table = ArrayLike | Any

_NUMBER_TYPES = ("int", "uint", "float", "double", "halffloat", "bool")
_CATEGORY_TYPES = ("categor", "enum", "dictionary")


def is_frame(X: Any) -> bool:
    """Whether it is a data frame of pandas or polars, or a table of pyarrow."""
    return hasattr(X, "columns") and (hasattr(X, "dtypes") or hasattr(X, "column_names"))


def column_names(X: Any) -> list[str] | None:
    """The columns' names, if all are text. Otherwise columns are known by position."""
    if not hasattr(X, "columns"):
        return None
    names = list(X.column_names if _is_arrow(X) else X.columns)
    return names if names and all(isinstance(name, str) for name in names) else None


def has_text(X: Any) -> bool:
    """Whether it is a data frame with a column whose type is not one of numbers."""
    return is_frame(X) and not all(_holds_numbers(dtype) for dtype in _types(X))


def has_words(X: Any) -> bool:
    """Whether it is a data frame that scikit-learn cannot take as numbers."""
    if not has_text(X):
        return False
    try:
        check_array(X, dtype=np.float64, ensure_all_finite=False)
    except (TypeError, ValueError):
        return True
    return False


def is_list_of_texts(X: Any) -> bool:
    """Whether it is a sequence of strings, which stands for a table of one column."""
    if not (isinstance(X, list | tuple) or len(getattr(X, "shape", ())) == 1):
        return False
    first = next((cell for cell in X if not is_missing(cell)), None)
    return isinstance(first, str)


def needs_encoding(X: Any, categories: Categories, missing: Missing, text: Text) -> bool:
    """Whether features have to be made of its columns. Plain numbers are used as they are."""
    if _listed(text, "text") or is_list_of_texts(X):
        return True
    if categories is None and missing is None:
        return has_words(X)
    if has_text(X) or any(column != "all" for column in _listed(categories)):
        return True
    if is_frame(X) or sparse.issparse(X):
        return False
    array = X if hasattr(X, "dtype") else np.asarray(X)
    return bool(array.dtype.kind in "OUT" and array.ndim == 2 and array.size > 0)


def encode(
    X: Any, categories: Categories, text: Text, names: list[str] | None
) -> _native.DesignMatrix:
    """Makes features of every column, under these names."""
    table = as_table(X)
    width = table.shape[1]
    # The library knows a column that has no name by its number from 1.
    keys = names or [str(position + 1) for position in range(width)]
    wanted = _listed(categories)
    takes_all = "all" in wanted
    positions = {_position(column, names, width) for column in wanted if column != "all"}
    if takes_all and is_frame(table):
        types = enumerate(_types(table))
        positions |= {at for at, dtype in types if _is_categorical(dtype)}
    free = {_position(column, names, width, "text") for column in _listed(text, "text")}
    columns = frame(table, names, positions | free)
    texts = [keys[position] for position in free]
    if text is None and not positions and (lone := columns.lone_text()) is not None:
        texts = [lone]
    # A column of text may look like a category, and is one only if it was named as one.
    named = {keys[_position(column, names, width)] for column in wanted if column != "all"}
    found = [keys[position] for position in positions] + (
        columns.likely_categories() if takes_all else []
    )
    return columns.encode([key for key in found if key in named or key not in texts], texts)


def warn_if_label_is_a_column(X: Any, y: Any, stacklevel: int) -> None:
    """A column of words can be encoded, so nothing else stops the label from being a feature."""
    name = getattr(y, "name", None)
    if isinstance(name, str) and name in (column_names(X) or []):
        message = f"X has a column {name!r}, as y is called; if it is the label, leave it out of X"
        _cautions.warn([(message, True)], stacklevel + 1)


def frame(X: Any, names: list[str] | None, categories: Collection[str | int]) -> _native.Frame:
    """The table's cells. `categories` go as text, so that long codes keep all their digits."""
    table = as_table(X)
    columns: list[Any] = []
    for position, dtype in enumerate(_types(table)):
        column = _column(table, position)
        is_category = position in categories or (names and names[position] in categories)
        if _holds_numbers(dtype) and not is_category:
            columns.append(_numbers(column, position))
        else:
            cells = column.to_pylist() if _is_arrow(table) else _to_list(column)
            columns.append([_text(cell) for cell in cells])
    return _native.Frame(names, columns, [_is_categorical(dtype) for dtype in _types(table)])


def as_table(X: Any) -> Any:
    """A data frame as it is, and anything else as an array of rows and columns."""
    if is_frame(X):
        return X
    if sparse.issparse(X):
        raise ValueError("a sparse matrix cannot have categories; encode them first")
    array = np.asarray(X, dtype=object if isinstance(X, list | tuple) else None)
    if is_list_of_texts(X):
        return array.reshape(-1, 1)
    if array.ndim != 2:
        raise ValueError(f"X must be 2-dimensional, but has shape {array.shape}")
    return array


def _listed(categories: Categories, argument: str = "categories") -> list[Any]:
    if categories is None:
        return []
    if isinstance(categories, str):
        return [categories]
    if not isinstance(categories, Collection):
        one = '"all"' if argument == "categories" else "a name"
        raise ValueError(f"{argument} must be {one}, a list of columns or None, not {categories!r}")
    return list(categories)


def _position(
    column: Any, names: list[str] | None, width: int, argument: str = "categories"
) -> int:
    if isinstance(column, str):
        if names is None or column not in names:
            raise ValueError(f"{argument} names {column!r}, but X has no such column")
        return names.index(column)
    if isinstance(column, bool) or not isinstance(column, Integral) or not 0 <= int(column) < width:
        raise ValueError(
            f"{argument} must hold names, or positions from 0 to {width - 1}, not {column!r}"
        )
    return int(column)


def _is_arrow(table: Any) -> bool:
    return type(table).__module__.startswith("pyarrow")


def _types(table: Any) -> list[Any]:
    if isinstance(table, np.ndarray):
        return [table.dtype] * table.shape[1]
    return list(table.schema.types if _is_arrow(table) else table.dtypes)


def _type_name(dtype: Any) -> str:
    return str(dtype).lower()


def _is_categorical(dtype: Any) -> bool:
    return _type_name(dtype).startswith(_CATEGORY_TYPES)


def _holds_numbers(dtype: Any) -> bool:
    if hasattr(dtype, "kind"):
        return dtype.kind in "biufc"
    return _type_name(dtype).startswith(_NUMBER_TYPES)


def _column(table: Any, position: int) -> Any:
    if _is_arrow(table):
        return table.column(position)
    return getattr(table, "iloc", table)[:, position]


def _numbers(column: Any, position: int) -> Any:
    if getattr(getattr(column, "dtype", None), "kind", "") == "c":
        raise ValueError(f"column {position} must hold real numbers, but it is complex")
    if hasattr(column, "iloc"):
        return column.to_numpy(dtype=np.float64, na_value=np.nan)
    return np.asarray(column).astype(np.float64, copy=False)


def _to_list(column: Any) -> list[Any]:
    cells: list[Any] = column.tolist() if hasattr(column, "tolist") else column.to_list()
    return cells


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        # Half of a cut emoji is no character, and becomes a question mark.
        return cell if cell.isascii() else cell.encode(errors="replace").decode()
    return "" if is_missing(cell) else str(cell)
