"""Registers SwLDA with skl2onnx.

`skl2onnx.to_onnx` exports linear models without it. Import this module first only to pass it
options such as `zipmap`.
"""

from skl2onnx import update_registered_converter
from skl2onnx._parse import _parse_sklearn_classifier

from ._estimator import SwLDA
from ._onnx import converter, shape_calculator

update_registered_converter(
    SwLDA,
    "SwLDA",
    shape_calculator,
    converter,
    parser=_parse_sklearn_classifier,
    options={
        "zipmap": [True, False, "columns"],
        "nocl": [True, False],
        "output_class_labels": [False, True],
    },
)
