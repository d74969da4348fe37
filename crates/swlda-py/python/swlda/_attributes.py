"""The fitted attributes of an estimator, from what the compiled module gives."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._checks import Floats
from ._data import Labelled

LINEAR_ONLY = ("coef_", "intercept_", "scalings_", "means_", "covariance_")
_BLOCK_VALUES = 1 << 22


def spread(values: Floats, places: Any, size: int, axis: int, fill: float = 0.0) -> Floats:
    """Puts `values` at these places of a longer axis. Without places they stay as they are."""
    if places is None:
        return values
    wider = np.full((*values.shape[:axis], size, *values.shape[axis + 1 :]), fill)
    np.moveaxis(wider, axis, 0)[places] = np.moveaxis(values, axis, 0)
    return wider


def _key(column: str, facts: dict[str, Any]) -> str | int:
    """A column's name, or else its position from 0."""
    return int(column) - 1 if facts["features"] is None and column.isdecimal() else column


def fills(facts: dict[str, Any]) -> Floats | None:
    """What stands in for a missing value of each feature. One that is not used has 0."""
    if facts["fills"] is None:
        return None
    return spread(facts["fills"], _selected(facts), facts["width"], 0)


def _selected(facts: dict[str, Any]) -> Any:
    return facts["selection"][0] if facts["selection"] else None


def _product(left: Floats, right: Floats) -> Floats:
    """BLAS leaves its threads spinning, which can halve the speed of the next fit."""
    is_small = left.size * right.shape[1] < 1 << 25
    product: Floats = np.einsum("ij,jk->ik", left, right) if is_small else left @ right
    return product


def model_attributes(facts: dict[str, Any], seen: Any, classes: int) -> dict[str, Any]:
    """`seen` has the places of the model's classes, where some have no rows yet."""
    width = facts["width"]
    chosen, frequencies = facts["selection"] or (None, np.ones(width))
    center = spread(facts["center"], chosen, width, 0)
    unskewed = np.zeros(len(facts["center"]))
    unskewed[facts["unskewed"]] = 1
    found = {
        "n_features_in_": width,
        "_n_features_out": facts["components"],
        "priors_": spread(facts["priors"], seen, classes, 0),
        "xbar_": center,
        "shrinkage_": facts["shrinkage"],
        "explained_variance_ratio_": facts["ratios"][: facts["components"]],
        "support_": spread(np.ones(len(facts["center"])), chosen, width, 0) > 0,
        "unskewed_": spread(unskewed, chosen, width, 0) > 0,
        "selection_frequency_": np.asarray(frequencies),
        "separates_": facts["separates"],
        "categories_": {_key(column, facts): levels for column, levels in facts["categories"]},
        "text_": [_key(column, facts) for column in (facts["text"] or [[]])[0]],
    }
    if facts["features"] is not None:
        found["feature_names_in_"] = np.array(facts["features"], dtype=object)
    if not facts["is_linear"]:
        return found
    scalings = spread(facts["scalings"], chosen, width, 0)
    coef = spread(_product(facts["sharpness"] * facts["centroids"], scalings.T), seen, classes, 0)
    intercept = spread(facts["intercepts"], seen, classes, 0, -np.inf) - (coef * center).sum(axis=1)
    return found | {
        "scalings_": scalings,
        "means_": spread(spread(facts["means"], chosen, width, 1), seen, classes, 0),
        "coef_": np.diff(coef, axis=0) if classes == 2 else coef,
        "intercept_": np.diff(intercept) if classes == 2 else intercept,
    }


def row_attributes(scores: dict[str, Any] | None, data: Labelled) -> dict[str, Any]:
    indices = data.indices.view(np.intp)
    reasons = np.zeros(len(indices), dtype="U11" if scores else "U1")
    if scores is None:
        # The baselines treat every row alike.
        weights = np.ones(len(indices)) if data.weights is None else np.sign(data.weights)
        saliency = weights / np.bincount(indices, weights).clip(1)[indices]
        suspicion = np.zeros(len(indices))
        suggested = indices
    else:
        saliency = scores["saliency"]
        weights = scores["weight"]
        suspicion = scores["suspicion"]
        suggested = np.where(scores["suggested"] < 0, indices, scores["suggested"])
        for reason, rows in scores["reasons"]:
            reasons[rows] = reason
    return {
        "saliency_": data.for_all_rows(saliency, 0.0),
        "weights_": data.for_all_rows(weights, 0.0),
        "suspicion_": data.for_all_rows(suspicion, 0.0),
        "suggested_": data.for_all_rows(data.classes[suggested], data.labels),
        "reasons_": data.for_all_rows(reasons, ""),
    }


def pooled_covariance(
    rows: Any, classes: NDArray[np.intp], shares: Floats, means: Floats, fills: Floats | None
) -> Floats:
    """The covariance within classes, with each row weighted by its share."""
    total = np.zeros((rows.shape[1],) * 2)
    step = max(1, _BLOCK_VALUES // rows.shape[1])
    kept = np.flatnonzero(shares > 0)
    for start in range(0, len(kept), step):
        block = kept[start : start + step]
        values = rows[block].toarray() if sparse.issparse(rows) else rows[block]
        if fills is not None:
            values = np.where(np.isnan(values), fills, values)
        residuals = values - means[classes[block]]
        total += (residuals.T * shares[block]) @ residuals
    return total / float(shares.sum())


def with_ridge(covariance: Floats, facts: dict[str, Any]) -> Floats:
    """What the model uses: (S + ridge) / (1 + shrinkage), on the features that it keeps."""
    chosen = _selected(facts)
    if chosen is not None:
        covariance = covariance[np.ix_(chosen, chosen)]
    units = facts["scale"] ** 2
    gamma = facts["shrinkage"] or 0.0
    if facts["ridge"] > 0:
        covariance = (covariance + np.diag(facts["ridge"] * units)) / (1 + gamma)
    return spread(spread(covariance, chosen, facts["width"], 0), chosen, facts["width"], 1)
