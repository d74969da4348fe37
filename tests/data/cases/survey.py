"""Writes typed/survey.sav, .zsav and .dta, which have value labels and missing codes."""

from pathlib import Path

import pandas as pd
import pyreadstat

TYPED = Path(__file__).parent / "typed"
LABELS = {
    "rating": {1: "poor", 5: "fine"},
    "region": {1: "north", 2: "south"},
    "label": {0: "no", 1: "yes"},
}


def survey(missing: float | str) -> pd.DataFrame:
    income = [10.5, missing, 12.0, 30.25, 11.0, 28.5]
    codes = {"rating": [1, 3, 5, 2, 4, 5], "region": [1, 2, 2, 1, 1, 2], "label": [0, 1] * 3}
    return pd.DataFrame({"income": income, **codes})


for name in ["survey.sav", "survey.zsav"]:
    pyreadstat.write_sav(
        survey(-9.0),
        TYPED / name,
        compress=name.endswith("zsav"),
        variable_value_labels=LABELS,
        missing_ranges={"income": [{"lo": -9, "hi": -1}]},
    )
pyreadstat.write_dta(
    survey("a"),
    TYPED / "survey.dta",
    variable_value_labels=LABELS,
    missing_user_values={"income": ["a"]},
)
