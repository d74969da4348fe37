"""The ONNX graph of a linear model."""

from typing import Any

import numpy as np
from onnx import TensorProto
from skl2onnx.algebra import onnx_ops as ops
from skl2onnx.common.data_types import (
    DoubleTensorType,
    FloatTensorType,
    Int64TensorType,
    StringTensorType,
    guess_proto_type,
)

# This stands for the score of a class whose prior is 0.
_NEVER = -1e30


def check_exportable(estimator: Any) -> None:
    """Raises NotImplementedError, with the reason, unless the graph can represent the model."""
    if not estimator._model.describe()["is_linear"]:
        raise NotImplementedError(
            "only linear models export to ONNX, and not adaptive-kernel or an unskewed one"
        )
    if estimator._seen is not None:
        raise NotImplementedError("some classes have no rows yet")
    if estimator.text_:
        raise NotImplementedError("a model of free text does not export to ONNX")
    # A model from the command also takes its indicators ready made, and exports in that form.
    if estimator.categories_ and estimator._model.is_from_python():
        raise NotImplementedError(
            "a model with categories does not export to ONNX; put a OneHotEncoder before it in a "
            "pipeline instead"
        )


def _check_input(operator: Any) -> None:
    inputs = operator.inputs
    width = operator.raw_operator.n_features_in_
    is_text = isinstance(inputs[0].type, StringTensorType)
    if len(inputs) > 1 or is_text or list(inputs[0].type.shape[1:]) not in ([width], [None], []):
        raise NotImplementedError(
            f"the ONNX graph takes one matrix of {width} features, and not a table of columns"
        )


def _probability_type(operator: Any) -> Any:
    """That of the input, unless that holds whole numbers."""
    is_single = isinstance(operator.inputs[0].type, FloatTensorType)
    return FloatTensorType if is_single else DoubleTensorType


def _labels(estimator: Any) -> Any:
    classes = estimator.classes_
    return classes.astype(np.int64 if classes.dtype.kind in "iubf" else str)


def shape_calculator(operator: Any) -> None:
    """Labels, and a probability for each class."""
    check_exportable(operator.raw_operator)
    _check_input(operator)
    rows = operator.inputs[0].get_first_dimension()
    labels = _labels(operator.raw_operator)
    label_type = Int64TensorType if labels.dtype == np.int64 else StringTensorType
    operator.outputs[0].type = label_type([rows])
    operator.outputs[1].type = _probability_type(operator)([rows, len(labels)])


def converter(scope: Any, operator: Any, container: Any) -> None:
    """Selects, fills, centres, projects and scores as the model does, and in 64 bits as it does."""
    estimator = operator.raw_operator
    facts = estimator._model.describe()

    def node(kind: Any, *inputs: Any, **attributes: Any) -> Any:
        return kind(*inputs, op_version=container.target_opset, **attributes)

    rows = node(ops.OnnxCast, operator.inputs[0], to=TensorProto.DOUBLE)
    if facts["selection"] is not None:
        rows = node(ops.OnnxGather, rows, np.array(facts["selection"][0], dtype=np.int64), axis=1)
    if facts["fills"] is not None:
        # Some runtimes test for NaN only in 32 bits.
        is_missing = node(ops.OnnxIsNaN, node(ops.OnnxCast, rows, to=TensorProto.FLOAT))
        rows = node(ops.OnnxWhere, is_missing, facts["fills"], rows)
    centred = node(ops.OnnxSub, rows, facts["center"])
    projected = node(ops.OnnxMatMul, centred, facts["scalings"])
    products = node(ops.OnnxMatMul, projected, facts["sharpness"] * facts["centroids"].T)
    scores = node(ops.OnnxAdd, products, np.maximum(facts["intercepts"], _NEVER))
    sure = node(ops.OnnxMul, node(ops.OnnxSoftmax, scores, axis=1), np.array([1 - facts["doubt"]]))
    possible = facts["priors"] > 0
    total = node(ops.OnnxAdd, sure, facts["doubt"] * possible / possible.sum())
    kind = guess_proto_type(_probability_type(operator)())
    probabilities = node(ops.OnnxCast, total, to=kind, output_names=operator.outputs[1:])
    best = node(ops.OnnxArgMax, scores, axis=1, keepdims=0)
    labels = node(ops.OnnxGather, _labels(estimator), best, output_names=operator.outputs[:1])
    labels.add_to(scope, container)
    probabilities.add_to(scope, container)
