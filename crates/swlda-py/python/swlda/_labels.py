"""A model file names its classes in text. These carry the labels' Python type through it."""

import json
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray


def name(label: Any) -> str:
    """As the command line names it: 1.0 is "1"."""
    if isinstance(label, float | np.floating) and label.is_integer():
        return str(int(label))
    return str(label)


def record(classes: NDArray[Any]) -> str:
    values = classes.astype(str) if classes.dtype.kind in "SMm" else classes
    plain = [value.item() if isinstance(value, np.generic) else value for value in values]
    return json.dumps({"dtype": classes.dtype.str, "values": plain}, default=str)


def restore(names: list[str], recorded: str | None) -> NDArray[Any]:
    """Without a record, names that are all whole numbers become integers."""
    if recorded is None:
        whole = all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", each) for each in names)
        return np.array(names).astype(int) if whole else np.array(names)
    try:
        saved = json.loads(recorded)
        return np.array(saved["values"], dtype=saved["dtype"]).reshape(len(names))
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"the model file's record of its labels is damaged: {error}") from error
