"""The scikit-learn estimator."""

from __future__ import annotations

import warnings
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
from sklearn.exceptions import NotFittedError
from sklearn.utils.metaestimators import available_if
from sklearn.utils.validation import check_is_fitted, check_X_y, validate_data

from . import _applying, _attributes, _cautions, _dask, _data, _labels, _native, _pairing, _tables
from ._checks import Floats, count, refuse_missing
from ._settings import to_parameters, to_settings
from ._tables import Categories, Missing, Table, Text
from ._threads import threads

_NATIVE: dict[str, Any] = {"_model": _native.Model, "_summary": _native.Summary}
# Pickles of earlier releases lack these.
_ADDED = {"select": None, "missing": None, "categories": None, "text": None, "unskew": None}
# A fit in passes holds several matrices of features x features, where one in memory need not.
_WIDEST = 2048
_GATHERED = (
    'only "adaptive" and "lda" are fitted on the workers, for up to 2048 columns of numbers, and '
    "not with groups, select, unskew, missing, categories, text or a choice of graph; the rows "
    "are gathered into memory"
)


def _fits_in_batches(estimator: SwLDA) -> bool:
    needs_all_rows = (
        isinstance(estimator.shrinkage, str)
        or estimator.select is not None
        or estimator.missing is not None
        or estimator.categories is not None
        or estimator.text is not None
        or estimator.unskew not in (None, False, "no")
    )
    return str(estimator.method).lower() == "lda" and not needs_all_rows


def _seen_by(model: _native.Model, classes: NDArray[Any]) -> NDArray[np.intp]:
    """The places of those `classes` that the model has had rows of."""
    names = [_labels.name(label) for label in classes]
    return np.flatnonzero(np.isin(names, model.describe()["classes"]))


class SwLDA(ClassNamePrefixFeaturesOutMixin, ClassifierMixin, TransformerMixin, BaseEstimator):
    """Linear discriminant analysis that resists bad rows and points them out.

    Parameters
    ----------
    method : str
        "adaptive", "adaptive-kernel", "lda", "loog", "tang", "jarchi", or "swlda-11" to "swlda-42".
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
        The k of k-NN graphs. Giving it chooses those graphs, whatever `graph` says. By default it
        is a tenth of the class, from 1 to 5.
    kernel : "paper" or "gaussian", optional
        By default "gaussian" for "adaptive", and "paper" for the others.
    standardize : bool or "auto"
        Whether features are scaled to unit variance. With "auto" they are, unless an adaptive
        method does clearly better without on held-out rows.
    select : int or "auto", optional
        Keeps only the features with the largest F: this many, or as many as held-out rows need.
    unskew : "auto", "yes", "no" or bool, optional
        Whether skewed features get a transform that is like a logarithm. With "auto" they do if
        held-out rows gain. By default it is "auto" for "adaptive-kernel", and otherwise "no".
    missing : "mean" or "drop", optional
        "mean" fills a missing value with the feature's training mean, in fitting and predicting.
        "drop" leaves such rows out of the fit, and refuses them later. By default a missing value
        is an error. A missing label always is.
    categories : "all", or a list of names or positions, optional
        The columns to encode, with one indicator for each level but the first. "all" takes those
        of a categorical type, and those that hold a few different words.
    text : a name, or a list of names or positions, optional
        The columns of free text to make features of. It is assumed where X is one column of text,
        or a list of strings. The model then contains words of the data.
    exact : bool
        Whether classes of more than 2,000 rows get exact graphs too.
    n_jobs : int, optional
        How many threads, counted as joblib does. By default one for each core, within the limits of
        threadpoolctl and the environment.
    solver, tol
        Accepted as by scikit-learn's LinearDiscriminantAnalysis, and without effect.
    store_covariance : bool
        Whether to compute `covariance_`, which includes the ridge.

    Attributes
    ----------
    classes_, priors_ : arrays of shape (n_classes,)
    categories_ : dict
        The levels of each column that is encoded.
    text_ : list
        The columns of free text.
    feature_names_in_ : array of shape (n_features,)
        The columns of numbers, then the indicators, such as "island=Dream", and then the features
        of any text. Here and in `n_features_in_`, the features are those after encoding.
    means_ : array of shape (n_classes, n_features)
    xbar_ : array of shape (n_features,)
    scalings_ : array of shape (n_features, rank)
        `transform` gives the first columns of (X - xbar_) @ scalings_.
    coef_, intercept_ : arrays with a row for each class, or one row for two classes
        `decision_function` is X @ coef_.T + intercept_.
    explained_variance_ratio_ : array of shape (n_components,)
    shrinkage_ : float or None
        The shrinkage that was used or chosen.
    support_, selection_frequency_ : arrays of shape (n_features,)
        Whether each feature is used, and the share of inner folds that chose it. A feature that is
        not used has 0 in every other attribute.
    unskewed_ : array of shape (n_features,)
        Whether each feature is transformed. If any is, the model has no linear coefficients.
    separates_ : bool
        False if an adaptive method found no clear evidence that the features separate the classes.
    saliency_, weights_, suspicion_, suggested_, reasons_ : arrays of shape (n_samples,)
        For each training row: its share of its class; that scaled so that 1 is typical; a score
        that is higher for worse rows; its likeliest class; and "wrong label", "outlier" or "".
        After a fit on Dask's workers they are Dask arrays, which a pickle leaves out.

    Examples
    --------
    >>> X = [[3.1, "Dream"], [3.4, "Biscoe"], [None, "Dream"], [5.2, "Biscoe"], [4.9, "Dream"]]
    >>> y = ["Adelie", "Adelie", "Adelie", "Gentoo", "Gentoo"]
    >>> model = SwLDA("lda", missing="mean", categories=[1]).fit(X, y)
    >>> model.predict([[5.0, "Biscoe"]]).tolist()
    ['Gentoo']
    """

    _summary: _native.Summary
    classes_: NDArray[Any]
    priors_: Floats
    categories_: dict[str | int, list[str]]
    text_: list[str | int]
    means_: Floats
    xbar_: Floats
    scalings_: Floats
    coef_: Floats
    intercept_: Floats
    covariance_: Floats
    explained_variance_ratio_: Floats
    shrinkage_: float | None
    support_: NDArray[np.bool_]
    selection_frequency_: Floats
    unskewed_: NDArray[np.bool_]
    separates_: bool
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
        standardize: bool | Literal["auto"] = "auto",
        select: int | Literal["auto"] | None = None,
        unskew: bool | Literal["auto", "yes", "no"] | None = None,
        missing: Missing = None,
        categories: Categories = None,
        text: Text = None,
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
        self.select = select
        self.unskew = unskew
        self.missing = missing
        self.categories = categories
        self.text = text
        self.exact = exact
        self.n_jobs = n_jobs
        self.solver = solver
        self.tol = tol
        self.store_covariance = store_covariance

    def fit(
        self,
        X: Table,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> SwLDA:
        """Fits the model to an array, a data frame, a sparse matrix, or Dask's array or frame.

        Only the ratios of the weights matter, and 0 removes a row. Rows of one group, such as a
        subject, are held out together wherever the fit holds rows out.
        """
        settings = to_settings(self)
        self._forget()
        given = (X, y, sample_weight, groups)
        _pairing.check(*given)
        if not (_pairing.is_dask(X) and self._fit_on_workers(*given)):
            self._fit_in_memory(settings, *_pairing.computed(*given))
        return self

    @available_if(_fits_in_batches)  # type: ignore[untyped-decorator]
    def partial_fit(
        self,
        X: Table,
        y: ArrayLike,
        classes: ArrayLike | None = None,
        sample_weight: ArrayLike | None = None,
    ) -> SwLDA:
        """Adds a batch. The model equals one fit to all the batches, but gives no typicality.

        Only "lda" has it, and not with shrinkage="auto", `select`, `missing`, `categories` or
        `text`. The first call needs `classes`. A batch may lack some, and a class has probability 0
        until it has rows.
        """
        X, y, sample_weight = _pairing.gathered(X, y, sample_weight, any_order=True)
        refuse_missing("label", y)
        refuse_missing("class", classes)
        is_first = "classes_" not in vars(self)
        if is_first and classes is None:
            raise ValueError("classes must be passed on the first call to partial_fit")
        rows, labels = validate_data(self, X, y, reset=is_first, **_data.ACCEPTED)
        known = self.classes_ if classes is None else np.unique(np.asarray(classes))
        if not is_first and not np.array_equal(known, self.classes_):
            raise ValueError(
                f"classes={known!r} is not the same as on the last call to partial_fit"
            )
        data = _data.labelled(rows, labels, vars(self).get("feature_names_in_"), sample_weight)
        if len(unknown := np.setdiff1d(data.classes, known)):
            raise ValueError(f"the labels {unknown!r} are not among the classes {known!r}")
        summary = _native.Summary.of(data, threads(self.n_jobs))
        if "_summary" in vars(self):
            summary = self._summary.merged(summary, threads(self.n_jobs))
        elif not is_first:
            warnings.warn(
                "partial_fit starts afresh: it cannot add to the rows of fit", stacklevel=2
            )
            for name in ("saliency_", "weights_", "suspicion_", "suggested_", "reasons_", "_model"):
                self.__dict__.pop(name, None)
        self._adopt_summary(summary, known)
        return self

    def transform(self, X: Table) -> Floats:
        """The projected rows, of shape (n_samples, n_components)."""
        return self._apply("transform", X)

    def predict(self, X: Table) -> NDArray[Any]:
        """Each row's likeliest class."""
        indices = self._apply("predict", X)[:, 0].astype(np.intp)
        return self.classes_[indices if self._seen is None else self._seen[indices]]

    def predict_proba(self, X: Table) -> Floats:
        """Class probabilities, of shape (n_samples, n_classes)."""
        return self._by_class("predict_proba", X, 0.0)

    def predict_log_proba(self, X: Table) -> Floats:
        """The logarithms of the class probabilities."""
        return self._by_class("predict_log_proba", X, -np.inf)

    def decision_function(self, X: Table) -> Floats:
        """Class scores; for two classes, one score that is positive for the second."""
        scores = self._by_class("decision_function", X, -np.inf)
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def typicality(self, X: Table) -> Floats:
        """For each row, the probability that a member of its predicted class lies this far out.

        About 5% of ordinary new rows fall under 0.05. A row of no known class gets a small value.
        """
        return self._apply("typicality", X)[:, 0]

    def score(self, X: Table, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """The share of the rows, or of their weight, that is predicted rightly."""
        X, y, sample_weight = _pairing.gathered(X, y, sample_weight, any_order=True)
        return float(super().score(X, y, sample_weight))

    def get_feature_names_out(self, input_features: ArrayLike | None = None) -> NDArray[Any]:
        """The names of the columns that `transform` gives."""
        # A pipeline passes the names of the raw columns, which are not those of the indicators.
        names: NDArray[Any] = super().get_feature_names_out(
            None if vars(self).get("categories_") or vars(self).get("text_") else input_features
        )
        return names

    def save(self, path: str | PathLike[str]) -> None:
        """Writes a model file, which the command line and the Rust crate also read."""
        check_is_fitted(self)
        self._model.save(path)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> SwLDA:
        """Reads a model file. The scores of the training rows are not in it.

        The model keeps its categories, text and fills, but `categories`, `text` and `missing` are
        None. Set them to fit it again to a raw table.
        """
        model = _native.Model(Path(path).read_text(encoding="utf-8"))
        facts = model.describe()
        estimator = cls(**to_parameters(facts))
        estimator._adopt(model, _labels.restore(facts["classes"], facts["labels"]))
        return estimator

    def __sklearn_is_fitted__(self) -> bool:
        return "_model" in vars(self)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self.missing == "mean"
        tags.input_tags.string = any(
            value is not None for value in (self.categories, self.missing, self.text)
        )
        return tags

    def __getattr__(self, name: str) -> Any:
        state = vars(self)
        if name in _attributes.LINEAR_ONLY and "_model" in state and "coef_" not in state:
            raise AttributeError(
                f"{name} has no meaning for adaptive-kernel or an unskewed model, which are not "
                "linear in the features"
            )
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def __getstate__(self) -> dict[str, Any]:
        """Holds the model as the text of its file, which skops can store too."""
        # Scores that lie on a cluster would take its whole table along.
        items = super().__getstate__().items()
        state = {name: value for name, value in items if not _pairing.is_dask(value)}
        return state | {name: state[name].__getnewargs__()[0] for name in _NATIVE if name in state}

    def __setstate__(self, state: dict[str, Any]) -> None:
        texts = [name for name in _NATIVE if isinstance(state.get(name), str)]
        super().__setstate__(_ADDED | state | {name: _NATIVE[name](state[name]) for name in texts})
        if "_model" in state and "unskewed_" not in state:
            self._adopt(self._model, self.classes_, state.get("_seen"))

    def onnx_shape_calculator(self) -> Any:
        """How skl2onnx learns the outputs' shapes."""
        from . import _onnx

        _onnx.check_exportable(self)
        return _onnx.shape_calculator

    def onnx_converter(self) -> Any:
        """How skl2onnx exports the model."""
        from . import _onnx

        return _onnx.converter

    def _forget(self) -> None:
        fitted = [name for name in vars(self) if name.endswith("_") and not name.startswith("_")]
        for name in [*fitted, *_NATIVE]:
            self.__dict__.pop(name, None)

    def _training_data(self, X: Any, y: Any, weights: Any, groups: Any) -> _data.Labelled:
        refuse_missing("label", y)
        design = None
        names = None
        if _tables.needs_encoding(X, self.categories, self.missing, self.text):
            design = _tables.encode(X, self.categories, self.text, _tables.column_names(X))
            accepted = _data.accepted(design)
            rows, labels = check_X_y(design.values(), y, ensure_min_samples=2, **accepted)
            names = design.feature_names()
            _tables.warn_if_label_is_a_column(X, y, stacklevel=4)
        elif _data.has_plain_labels(X, y):
            rows = X
            labels = y
        else:
            rows, labels = validate_data(self, X, y, ensure_min_samples=2, **_data.ACCEPTED)
            names = vars(self).get("feature_names_in_")
        return _data.labelled(
            rows, labels, names, weights, groups, design=design, missing=self.missing
        )

    def _fit_in_memory(self, settings: str, X: Any, y: Any, weights: Any, groups: Any) -> None:
        data = self._training_data(X, y, weights, groups)
        model, scores, varies = _native.fit(data, settings, threads(self.n_jobs))
        indices = data.indices.view(np.intp)
        present = np.bincount(indices, data.weights) > 0
        classes = data.classes[present]
        facts = self._adopt(self._finished(model, classes, varies), classes)
        self.__dict__.update(_attributes.row_attributes(scores, data))
        if self.store_covariance and facts["is_linear"]:
            shares = self.weights_ if data.positions is None else self.weights_[data.positions]
            pooled = _attributes.pooled_covariance(
                self._model.append_text(data.features, data.texts) if data.texts else data.rows,
                np.cumsum(present)[indices] - 1,
                shares if data.weights is None else shares * data.weights,
                self.means_,
                _attributes.fills(facts),
            )
            self.covariance_ = _attributes.with_ridge(pooled, facts)
        _cautions.warn(model.cautions(), stacklevel=3)

    def _fit_on_workers(self, X: Any, y: Any, weights: Any, groups: Any) -> bool:
        """It gives False if the rows have to be gathered, or are so few that they may as well."""
        settings = to_settings(self)
        is_plain_lda = _fits_in_batches(self)
        is_raw = any(value is not None for value in (self.missing, self.categories, self.text))
        is_suitable = _native.fits_in_passes(settings) and not is_raw and _dask.has_only_numbers(X)
        if not is_suitable or (not is_plain_lda and (groups is not None or X.shape[-1] > _WIDEST)):
            warnings.warn(_GATHERED, stacklevel=3)
            return False
        table = _dask.Table(X, y, weights)
        if not is_plain_lda and table.rows.shape[0] <= _native.sample_rows(table.rows.shape[1]):
            return False

        model, summary, classes, scorer = table.fit(settings, threads(self.n_jobs))
        if is_plain_lda:
            self._summary = summary
            facts = self._adopt_among(model, classes)
            if groups is not None:
                # Groups cannot be held out here, and this model claims no typicality.
                self._adopt_summary(summary, classes)
        else:
            classes = classes[_seen_by(model, classes)]
            facts = self._adopt(self._finished(model, classes, True), classes)
        if scorer is not None:
            self.__dict__.update(table.row_attributes(scorer, classes))
            if self.store_covariance:
                shares = self.weights_ if table.weights is None else self.weights_ * table.weights
                weighted = _dask.Table(table.rows, table.labels, shares)
                summary = weighted.fit('{"method": "lda"}', 1).summary
        if self.store_covariance:
            self.covariance_ = _attributes.with_ridge(summary.covariance(), facts)
        _cautions.warn(self._model.cautions(), stacklevel=3)
        return True

    def _finished(
        self, model: _native.Model, classes: NDArray[Any], is_whole: bool
    ) -> _native.Model:
        """A model that is not whole may have fewer components than were asked for."""
        components = count("n_components", self.n_components)
        if components and not is_whole:
            components = min(components, model.describe()["components"])
        return model.finished(_labels.record(classes), components)

    def _adopt(
        self, model: _native.Model, classes: NDArray[Any], seen: NDArray[np.intp] | None = None
    ) -> dict[str, Any]:
        facts = model.describe()
        self._model = model
        self.classes_ = classes
        self._seen = seen
        self.__dict__.update(_attributes.model_attributes(facts, seen, len(classes)))
        return facts

    def _adopt_among(self, model: _native.Model, classes: NDArray[Any]) -> dict[str, Any]:
        """Adopts a model that may have seen only some of the `classes`."""
        seen = _seen_by(model, classes)
        model = self._finished(model, classes[seen], False)
        return self._adopt(model, classes, None if len(seen) == len(classes) else seen)

    def _adopt_summary(self, summary: _native.Summary, classes: NDArray[Any]) -> bool:
        """Fits the summary. It gives False while the rows are too few for a model."""
        names = [_labels.name(label) for label in classes]
        model = summary.fit(names, to_settings(self), threads(self.n_jobs))
        self._summary = summary
        self.classes_ = classes
        if model is None:
            return False
        facts = self._adopt_among(model, classes)
        if self.store_covariance:
            self.covariance_ = _attributes.with_ridge(summary.covariance(), facts)
        return True

    def _rows(self, X: Any) -> Any:
        state = vars(self)
        if "_model" not in state:
            if "_summary" in state:
                raise NotFittedError("partial_fit has not yet seen two classes whose means differ")
            check_is_fitted(self)
        return _applying.rows_for(self, _pairing.gathered(X)[0])

    def _apply(self, operation: str, X: Table) -> Floats:
        features = _data.features(self._rows(X))
        return self._model.apply(operation, features, lambda: threads(self.n_jobs))

    def _by_class(self, operation: str, X: Table, unseen: float) -> Floats:
        values = self._apply(operation, X)
        return _attributes.spread(values, self._seen, len(self.classes_), 1, unseen)
