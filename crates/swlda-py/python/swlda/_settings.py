"""Between an estimator's parameters and the settings that a model file holds."""

import json
from numbers import Real
from typing import Any

from ._checks import choice, count, floats


def to_settings(estimator: Any) -> str:
    """The settings as JSON. The data says whether missing values are filled."""
    choice("solver", estimator.solver, "svd", "lsqr", "eigen")
    priors = estimator.priors
    shrinkage = estimator.shrinkage
    select = estimator.select
    if priors is None or isinstance(priors, str):
        choice("priors", priors, None, "equal", "empirical")
    else:
        priors = {"given": floats("priors", priors, 1).tolist()}
    if isinstance(shrinkage, Real):
        shrinkage = {"fixed": float(shrinkage)}
    else:
        choice("shrinkage, unless it is a number,", shrinkage, None, "auto")
    if select is None or isinstance(select, str):
        choice("select, unless it is a number,", select, None, "auto")
    else:
        select = {"count": count("select", select)}
    standardize = choice("standardize", estimator.standardize, "auto", True, False)
    settings = {
        "method": str(estimator.method),
        "graph": choice("graph", estimator.graph, "full", "knn"),
        "neighbors": count("neighbors", estimator.neighbors),
        "kernel": choice("kernel", estimator.kernel, None, "paper", "gaussian"),
        "standardize": bool(standardize),
        "choose_scaling": isinstance(standardize, str),
        "exact": bool(choice("exact", estimator.exact, True, False)),
        "priors": priors,
        "shrinkage": shrinkage,
        "select": select,
        "unskew": _unskew(estimator.unskew),
    }
    try:
        return json.dumps(settings, allow_nan=False)
    except ValueError as error:
        raise ValueError("priors and shrinkage must be finite") from error


def _unskew(given: Any) -> str | None:
    unskew = choice("unskew", given, None, "auto", "yes", "no", True, False)
    return unskew if unskew is None or isinstance(unskew, str) else ("yes" if unskew else "no")


def to_parameters(facts: dict[str, Any]) -> dict[str, Any]:
    """The parameters that would fit the model that `facts` describe."""
    settings = json.loads(facts["settings"])
    names = (
        "method",
        "graph",
        "neighbors",
        "kernel",
        "standardize",
        "exact",
        "priors",
        "shrinkage",
        "select",
    )
    # A choice that carries a value, such as {"fixed": 0.1}, is just that value.
    parameters = {
        name: next(iter(settings[name].values()))
        if isinstance(settings[name], dict)
        else settings[name]
        for name in names
    }
    if parameters["shrinkage"] == "rule":
        parameters["shrinkage"] = None
    if settings["choose_scaling"]:
        parameters["standardize"] = "auto"
    if settings["graph"] == "full":
        # Earlier releases recorded a number of neighbours that the full graph did not use.
        parameters["neighbors"] = None
    parameters["unskew"] = settings.get("unskew")
    narrowed = settings["components"] or facts["components"] < facts["scalings"].shape[1]
    return parameters | {"n_components": facts["components"] if narrowed else None}
