"""Users' arrays as the compiled module takes them, copied only where they must be."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_X_y

from . import _labels
from ._checks import Floats, floats

# What scikit-learn's checks are to allow. The fit itself names the place of a NaN.
ACCEPTED: dict[str, Any] = {
    "dtype": [np.float64, np.float32],
    "accept_sparse": "csr",
    "ensure_all_finite": False,
}


class Labelled(NamedTuple):
    features: Any
    indices: NDArray[np.uintp]
    classes: NDArray[Any]
    class_names: list[str]
    feature_names: list[str] | None
    weights: Floats | None
    groups: NDArray[np.uintp] | None


def is_plain(X: Any) -> bool:
    """Whether it needs none of scikit-learn's checks, which take longer than a small fit."""
    return (
        type(X) is np.ndarray and X.ndim == 2 and X.size > 0 and X.dtype in (np.float64, np.float32)
    )


def has_plain_labels(X: Any, y: Any) -> bool:
    return (
        is_plain(X)
        and type(y) is np.ndarray
        and y.shape == X.shape[:1]
        and len(y) > 1
        and y.dtype.kind in "iubU"
    )


def features(rows: Any) -> Any:
    """`rows` has passed `is_plain` or the checks of `ACCEPTED`."""
    if not sparse.issparse(rows):
        return rows if rows.flags.forc and rows.flags.aligned else rows.copy()
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    columns = np.ascontiguousarray(rows.indices, dtype=np.int32).view(np.uint32)
    return (
        rows.indptr.astype(np.uintp),
        columns,
        np.ascontiguousarray(rows.data, dtype=np.float64),
        rows.shape[1],
    )


def numbered(name: str, values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[np.uintp]]:
    """The distinct values in order, and each entry's place among them."""
    if (
        values.dtype.kind == "i"
        and values.min(initial=0) == 0
        and values.max(initial=0) < len(values)
    ):
        present = np.bincount(values) > 0
        return np.flatnonzero(present).astype(values.dtype), (np.cumsum(present) - 1).astype(
            np.uintp
        )[values]
    try:
        distinct, indices = np.unique(values, return_inverse=True)
    except TypeError as error:
        raise ValueError(
            f"the {name} must all be of one type, and none missing: {error}"
        ) from error
    return distinct, indices.astype(np.uintp)


def labelled(
    rows: Any, labels: NDArray[Any], names: Any, weights: Any = None, groups: Any = None
) -> Labelled:
    """`rows` and `labels` have been checked."""
    classes, indices = numbered("labels", labels)
    if labels.dtype.kind not in "iubU":
        check_classification_targets(
            classes if labels.dtype.kind == "f" and len(classes) < 20 else labels
        )
    if groups is not None:
        groups = np.asarray(groups)
        if groups.ndim != 1 or np.any(groups != groups):
            raise ValueError("groups must have one entry for each row, and none missing")
        groups = numbered("groups", groups)[1]
    return Labelled(
        features(rows),
        indices,
        classes,
        [_labels.name(label) for label in classes],
        None if names is None else list(names),
        None if weights is None else floats("sample_weight", weights, 1),
        groups,
    )


def column_names(X: Any) -> list[str] | None:
    names = list(getattr(X, "columns", []))
    return names if names and all(isinstance(name, str) for name in names) else None


def checked(X: Any, y: Any, groups: Any = None, weights: Any = None) -> Labelled:
    """Features without names are called x0, x1, ... as in scikit-learn."""
    rows, labels = check_X_y(X, y, **ACCEPTED)
    names = column_names(X) or [f"x{column}" for column in range(rows.shape[1])]
    return labelled(rows, labels, names, weights, groups)
