from __future__ import annotations

import json
import warnings
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import (
    BaseEstimator,
    ClassifierMixin,
    ClassNamePrefixFeaturesOutMixin,
    TransformerMixin,
)
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _labels, _native
from ._checks import Floats, choice, count, floats, threads


class SwLDA(ClassNamePrefixFeaturesOutMixin, ClassifierMixin, TransformerMixin, BaseEstimator):
    """Linear discriminant analysis that resists bad rows and points them out.

    Parameters
    ----------
    method : str
        "adaptive", "lda", "loog", "tang", "jarchi", or "swlda-11" to "swlda-42".
    n_components : int, optional
        How many columns `transform` gives. It does not affect prediction.
    priors : "equal", "empirical" or array of shape (n_classes,), optional
        By default the class frequencies for "adaptive", and equal for the others.
    shrinkage : float or "auto", optional
        The ridge, as a share of the mean within-class variance. By default "auto" for
        "adaptive"; the others add a ridge only where the scatter is singular.
    graph : "full" or "knn"
        The graph of each class.
    neighbors : int, optional
        k for k-NN graphs; by default a tenth of the class, from 1 to 5.
    kernel : "paper" or "gaussian", optional
        By default "gaussian" for "adaptive", and "paper" for the others.
    standardize : bool
        Whether features are scaled to unit variance.
    exact : bool
        Whether classes of more than 2,000 rows get exact graphs too.
    n_jobs : int, optional
        How many threads; by default OMP_NUM_THREADS, or one for each core.
    solver, tol
        Accepted as by scikit-learn's LinearDiscriminantAnalysis, and without effect.
    store_covariance : bool
        Whether to compute `covariance_`.

    Attributes
    ----------
    classes_, priors_ : arrays of shape (n_classes,)
    means_ : array of shape (n_classes, n_features)
    xbar_ : array of shape (n_features,)
    scalings_ : array of shape (n_features, rank)
        `transform` gives the first columns of (X - xbar_) @ scalings_.
    coef_, intercept_ : arrays with a row for each class, or one row for two classes
        `decision_function` is X @ coef_.T + intercept_.
    explained_variance_ratio_ : array of shape (n_components,)
    shrinkage_ : float or None
        The shrinkage that was used or chosen.
    saliency_, weights_, suspicion_, suggested_, reasons_ : arrays of shape (n_samples,)
        For each training row: its share of its class; that scaled so that 1 is typical; a score
        that is higher for worse rows; its likeliest class; and "wrong label", "outlier" or "".
    """

    classes_: NDArray[Any]
    priors_: Floats
    means_: Floats
    xbar_: Floats
    scalings_: Floats
    coef_: Floats
    intercept_: Floats
    covariance_: Floats
    explained_variance_ratio_: Floats
    shrinkage_: float | None
    saliency_: Floats
    weights_: Floats
    suspicion_: Floats
    suggested_: NDArray[Any]
    reasons_: NDArray[np.str_]

    def __init__(
        self,
        method: str = "adaptive",
        n_components: int | None = None,
        priors: ArrayLike | None = None,
        shrinkage: float | Literal["auto"] | None = None,
        *,
        graph: Literal["full", "knn"] = "full",
        neighbors: int | None = None,
        kernel: Literal["paper", "gaussian"] | None = None,
        standardize: bool = True,
        exact: bool = False,
        n_jobs: int | None = None,
        solver: Literal["svd", "lsqr", "eigen"] = "svd",
        tol: float = 1e-4,
        store_covariance: bool = False,
    ) -> None:
        self.method = method
        self.n_components = n_components
        self.priors = priors
        self.shrinkage = shrinkage
        self.graph = graph
        self.neighbors = neighbors
        self.kernel = kernel
        self.standardize = standardize
        self.exact = exact
        self.n_jobs = n_jobs
        self.solver = solver
        self.tol = tol
        self.store_covariance = store_covariance

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> SwLDA:
        """Fits the model. Only the ratios of the weights matter, and 0 removes a row."""
        settings, components = self._settings(), count("n_components", self.n_components)
        rows, labels = validate_data(
            self, X, y, dtype=np.float64, ensure_all_finite=False, ensure_min_samples=2
        )
        try:
            check_classification_targets(labels)
            classes, indices = np.unique(labels, return_inverse=True)
        except TypeError as error:
            raise ValueError(
                f"the labels must all be of one type, and none missing: {error}"
            ) from error
        weights = None if sample_weight is None else floats("sample_weight", sample_weight, 1)
        feature_names = getattr(self, "feature_names_in_", None)
        model, scores = _native.fit(
            floats("X", rows, 2),
            (indices.astype(np.uintp), [_labels.name(label) for label in classes]),
            weights,
            None if feature_names is None else list(feature_names),
            settings,
            threads(self.n_jobs),
        )
        present = np.bincount(indices, weights) > 0
        self._adopt(model.finished(_labels.record(classes[present]), components), classes[present])
        self._keep_scores(scores, classes, indices, weights)
        if self.store_covariance:
            shares = self.weights_ * (1.0 if weights is None else weights)
            kept = shares > 0
            residuals = rows[kept] - self.means_[np.cumsum(present)[indices[kept]] - 1]
            self.covariance_ = (residuals.T * shares[kept]) @ residuals / shares.sum()
        if model.describe()["approximated_classes"]:
            message = "large classes got approximate graphs; exact=True turns this off"
            warnings.warn(message, stacklevel=2)
        return self

    def transform(self, X: ArrayLike) -> Floats:
        """The projected rows, of shape (n_samples, n_components)."""
        return self._apply("transform", X)

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """Each row's likeliest class."""
        rows = self._rows(X)
        return self.classes_[self._model.predict(rows, threads(self.n_jobs))]

    def predict_proba(self, X: ArrayLike) -> Floats:
        """Class probabilities, of shape (n_samples, n_classes)."""
        return self._apply("predict_proba", X)

    def predict_log_proba(self, X: ArrayLike) -> Floats:
        """The logarithms of the class probabilities."""
        return self._apply("predict_log_proba", X)

    def decision_function(self, X: ArrayLike) -> Floats:
        """Linear class scores; for two classes, one score that is positive for the second."""
        scores = self._apply("decision_function", X)
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def save(self, path: str | PathLike[str]) -> None:
        """Writes a model file, which the command line and the Rust crate also read."""
        check_is_fitted(self)
        self._model.save(path)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> SwLDA:
        """Reads a model file. The scores of the training rows are not in it."""
        model = _native.Model(Path(path).read_text(encoding="utf-8"))
        facts = model.describe()
        settings = json.loads(facts["settings"])
        priors, shrinkage = settings["priors"], settings["shrinkage"]
        if isinstance(shrinkage, dict):
            shrinkage = shrinkage["fixed"]
        narrowed = settings["components"] or facts["components"] < facts["scalings"].shape[1]
        shared = ("method", "graph", "neighbors", "kernel", "standardize", "exact")
        estimator = cls(
            n_components=facts["components"] if narrowed else None,
            priors=priors["given"] if isinstance(priors, dict) else priors,
            shrinkage=None if shrinkage == "rule" else shrinkage,
            **{name: settings[name] for name in shared},
        )
        estimator._adopt(model, _labels.restore(facts["classes"], facts["labels"]))
        return estimator

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def _settings(self) -> str:
        choice("solver", self.solver, "svd", "lsqr", "eigen")
        priors: Any = self.priors
        if priors is None or isinstance(priors, str):
            choice("priors", priors, None, "equal", "empirical")
        else:
            priors = {"given": floats("priors", priors, 1).tolist()}
        shrinkage: Any = self.shrinkage
        if isinstance(shrinkage, Real):
            shrinkage = {"fixed": float(shrinkage)}
        else:
            choice("shrinkage, unless it is a number,", shrinkage, None, "auto")
        settings = {
            "method": str(self.method),
            "graph": choice("graph", self.graph, "full", "knn"),
            "neighbors": count("neighbors", self.neighbors),
            "kernel": choice("kernel", self.kernel, None, "paper", "gaussian"),
            "standardize": bool(choice("standardize", self.standardize, True, False)),
            "exact": bool(choice("exact", self.exact, True, False)),
            "priors": priors,
            "shrinkage": shrinkage,
        }
        try:
            return json.dumps(settings, allow_nan=False)
        except ValueError as error:
            raise ValueError("priors and shrinkage must be finite") from error

    def _adopt(self, model: _native.Model, classes: NDArray[Any]) -> None:
        facts = model.describe()
        self._model, self.classes_, self._n_features_out = model, classes, facts["components"]
        self.priors_, self.means_, self.xbar_ = facts["priors"], facts["means"], facts["center"]
        self.scalings_, self.shrinkage_ = facts["scalings"], facts["shrinkage"]
        self.explained_variance_ratio_ = facts["ratios"][: self._n_features_out]
        self.n_features_in_ = len(self.xbar_)
        if facts["features"] is not None:
            self.feature_names_in_ = np.array(facts["features"], dtype=object)
        coef = facts["sharpness"] * facts["centroids"] @ self.scalings_.T
        intercept = facts["intercepts"] - coef @ self.xbar_
        self.coef_ = np.diff(coef, axis=0) if len(classes) == 2 else coef
        self.intercept_ = np.diff(intercept) if len(classes) == 2 else intercept

    def _keep_scores(
        self,
        scores: dict[str, NDArray[Any]] | None,
        classes: NDArray[Any],
        indices: NDArray[np.intp],
        weights: Floats | None,
    ) -> None:
        if scores is None:
            # The baselines treat every row alike.
            self.weights_ = np.ones(len(indices)) if weights is None else np.sign(weights)
            self.saliency_ = self.weights_ / np.bincount(indices, self.weights_).clip(1)[indices]
            self.suspicion_, self.suggested_ = np.zeros(len(indices)), classes[indices]
            self.reasons_ = np.full(len(indices), "")
            return
        self.saliency_, self.weights_ = scores["saliency"], scores["weight"]
        self.suspicion_ = scores["suspicion"]
        self.suggested_ = classes[np.where(scores["suggested"] < 0, indices, scores["suggested"])]
        reasons = ["wrong label", "outlier"]
        self.reasons_ = np.select([scores[reason] for reason in reasons], reasons, "")

    def _rows(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        rows = validate_data(self, X, reset=False, dtype=np.float64, ensure_all_finite=False)
        return floats("X", rows, 2)

    def _apply(self, operation: str, X: ArrayLike) -> Floats:
        rows = self._rows(X)
        return self._model.apply(operation, rows, threads(self.n_jobs))
