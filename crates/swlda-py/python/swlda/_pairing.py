"""Keeps each row of a Dask table with its own label.

Dask optimises each column that is taken from a frame by itself, and so gives it a shuffle of its
own, whose rows arrive in any order. Values are therefore computed in one graph that is not
optimised, where they share their tasks. Those that still have different shuffles are refused.
"""

import re
from importlib import import_module
from typing import Any

from . import _cautions

_SHUFFLE = re.compile("(disk|task|simple|p2p)shuffle|hashjoin|broadcastjoin")
# The others give the same order each time, unless Dask plans them differently.
_RANDOM = re.compile("(disk|p2p)shuffle|hashjoin")
_NO_ORDER = "Dask gives rows in no fixed order after a merge, shuffle, set_index or the like"
_REMEDY = (
    "compute() or persist() the whole frame, or write it with to_parquet and read it back, before "
    "you take its columns"
)


def is_dask(X: Any) -> bool:
    return type(X).__module__.startswith(("dask.array", "dask.dataframe", "dask_expr"))


def _is_array(values: Any) -> bool:
    return type(values).__module__.startswith("dask.array")


def _rises(index: Any) -> bool:
    return bool(index.is_unique and index.is_monotonic_increasing)


def _shuffles(values: Any) -> frozenset[str]:
    """The names of the steps that leave the order of its rows open."""
    if not is_dask(values):
        return frozenset()
    dask = import_module("dask")
    # A step that was persisted keeps its name, but only for data and aliases.
    steps = {
        str(key[0])
        for key, task in values.__dask_graph__().items()
        if isinstance(key, tuple) and dask.istask(task) and type(task).__name__ != "Alias"
    }
    found = frozenset(filter(_SHUFFLE.search, steps))
    if found and not _is_array(values) and values.known_divisions:
        # A sorted index without repeats allows only one order.
        index = getattr(values, "index", values)
        if all(dask.compute(*map(dask.delayed(_rises), index.to_delayed()))):
            return frozenset()
    return found


def check(*values: Any, any_order: bool = False) -> None:
    """Refuses values whose rows may not correspond, and warns if their order is not fixed.

    `any_order` suits a result that says nothing of single rows.
    """
    orders = {_shuffles(each) for each in values if each is not None}
    if len(orders) > 1:
        message = (
            f"{_NO_ORDER}, so they cannot be paired for certain with labels, weights or groups "
            f"that are computed apart from them; pass all as columns of one frame, or {_REMEDY}"
        )
        if any(_RANDOM.search(step) for steps in orders for step in steps):
            raise ValueError(message)
        _cautions.warn([(message, True)], stacklevel=3)
    elif any(orders) and not any_order:
        message = f"{_NO_ORDER}, so results for single rows cannot be matched to them; {_REMEDY}"
        _cautions.warn([(message, True)], stacklevel=3)


def computed(*values: Any) -> list[Any]:
    """The same values, with those of Dask in memory. They must have passed `check`."""
    places = [at for at, each in enumerate(values) if is_dask(each)]
    if len(places) < 2:
        return [each.compute() if is_dask(each) else each for each in values]
    lazy = [values[at] if _is_array(values[at]) else values[at].to_delayed(False) for at in places]
    found = list(values)
    results = import_module("dask").compute(*lazy, optimize_graph=False)
    for at, result in zip(places, results, strict=True):
        if not _is_array(values[at]):
            result = import_module("dask.dataframe.dispatch").concat(result, uniform=True)
        found[at] = result
    return found


def gathered(*values: Any, any_order: bool = False) -> list[Any]:
    """The same values in memory, once they have passed `check`."""
    check(*values, any_order=any_order)
    return computed(*values)
