"""Turns what a user passes to a fitted estimator into the rows that its model takes."""

from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils.validation import check_array, validate_data

from . import _cautions, _data, _tables


def rows_for(estimator: Any, X: Any) -> Any:
    """All the features of the model, or only those that it selected."""
    has_names = "feature_names_in_" in vars(estimator)
    is_bare = not has_names and not estimator.categories_ and not estimator.text_
    if is_bare and _data.is_plain(X) and X.shape[1] == estimator.n_features_in_:
        return X
    if estimator.text_ or _is_raw_table(estimator, X):
        frame = _tables.frame(
            X, _tables.column_names(X), [*estimator.categories_, *estimator.text_]
        )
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
    return _is_raw_by_shape(estimator, np.asarray(X))


def _is_raw_by_names(estimator: Any, X: Any, names: list[str]) -> bool:
    features = estimator.feature_names_in_
    if names in (list(features), list(features[estimator.support_])):
        indicators = features[len(features) - _indicator_count(estimator) :]
        return _tables.has_words(X) and set(indicators).isdisjoint(names)
    # A model that was fitted here on plain numbers wants the same columns again, as any
    # estimator of scikit-learn does.
    is_strict = estimator._model.is_from_python() and not estimator.categories_
    return _tables.has_words(X) or not is_strict


def _is_raw_by_shape(estimator: Any, array: Any) -> bool:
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
        _warn_if_it_may_be_raw(estimator, array)
        return False
    if width == estimator.support_.sum() or "feature_names_in_" in vars(estimator):
        return False
    return bool(estimator.categories_) or width == estimator._model.table_width()


def _warn_if_it_may_be_raw(estimator: Any, array: Any) -> None:
    """Where each category has two levels, the raw table is as wide as the features."""
    count = _indicator_count(estimator)
    indicators = array[:, array.shape[1] - count :].astype(np.float64)
    are_plausible = np.isin(indicators, [0, 1]) | np.isnan(indicators)
    if count == len(estimator.categories_) and not are_plausible.all():
        message = (
            "the array is taken as the model's features, but its last columns, the indicators, "
            "are not all 0 or 1; pass a raw table with its column names or its label column"
        )
        _cautions.warn([(message, True)], stacklevel=6)


def _indicator_count(estimator: Any) -> int:
    return sum(len(levels[1:]) for levels in estimator.categories_.values())
