"""Turns what a user passes to a fitted estimator into the rows that its model takes."""

from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils.validation import check_array, validate_data

from . import _data, _tables


def rows_for(estimator: Any, X: Any) -> Any:
    """All the features of the model, or only those that it selected."""
    has_names = "feature_names_in_" in vars(estimator)
    is_bare = not has_names and not estimator.categories_
    if is_bare and _data.is_plain(X) and X.shape[1] == estimator.n_features_in_:
        return X
    if _is_raw_table(estimator, X):
        frame = _tables.frame(X, _tables.column_names(X), list(estimator.categories_))
        return estimator._model.encode(frame)
    support = estimator.support_
    if support.all() or getattr(X, "shape", ())[1:] != (support.sum(),):
        return validate_data(estimator, X, reset=False, **_data.ACCEPTED)
    names = _tables.column_names(X)
    if names and has_names:
        selected = list(estimator.feature_names_in_[support])
        if names != selected:
            raise ValueError(f"the columns must be all the features, or the selected {selected}")
    return check_array(X, **_data.ACCEPTED)


def _is_raw_table(estimator: Any, X: Any) -> bool:
    """Whether the model has to find and encode its columns, or X already holds its features."""
    names = _tables.column_names(X)
    if names and "feature_names_in_" in vars(estimator):
        return _is_raw_by_names(estimator, X, names)
    if sparse.issparse(X) or (estimator._model.table_width() is None and not estimator.categories_):
        return False
    return _is_raw_by_values(estimator, np.asarray(X))


def _is_raw_by_names(estimator: Any, X: Any, names: list[str]) -> bool:
    features = estimator.feature_names_in_
    if names in (list(features), list(features[estimator.support_])):
        indicators = features[len(features) - _indicator_count(estimator) :]
        return _tables.has_text(X) and set(indicators).isdisjoint(names)
    # A model that was fitted here on plain numbers wants the same columns again, as any
    # estimator of scikit-learn does.
    is_strict = estimator._model.is_from_python() and not estimator.categories_
    return _tables.has_text(X) or not is_strict


def _is_raw_by_values(estimator: Any, array: Any) -> bool:
    if array.ndim != 2 or array.size == 0:
        return False
    if estimator.categories_ and estimator._model.is_from_python():
        return True
    if array.dtype.kind in "OUT":
        try:
            array = array.astype(np.float64)
        except (TypeError, ValueError):
            return True
    # A model from the command also takes its features ready made.
    width = array.shape[1]
    if width == estimator.n_features_in_:
        indicators = array[:, width - _indicator_count(estimator) :]
        return bool(np.any((indicators < 0) | (indicators > 1)))
    if width == estimator.support_.sum():
        return False
    return bool(estimator.categories_) or width == estimator._model.table_width()


def _indicator_count(estimator: Any) -> int:
    return sum(len(levels[1:]) for levels in estimator.categories_.values())
