"""The ONNX graph of a linear model."""

from typing import Any

import numpy as np
from skl2onnx.algebra import onnx_ops as ops
from skl2onnx.common.data_types import Int64TensorType, StringTensorType, guess_numpy_type

from . import _attributes

# This stands for the score of a class whose prior is 0.
_NEVER = -1e30


def check_exportable(estimator: Any) -> None:
    """Raises NotImplementedError, with the reason, unless the graph can represent the model."""
    if not estimator._model.describe()["is_linear"]:
        raise NotImplementedError("only linear models export to ONNX, and not adaptive-kernel")
    if estimator._seen is not None:
        raise NotImplementedError("some classes have no rows yet")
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
    operator.outputs[1].type = type(operator.inputs[0].type)([rows, len(labels)])


def converter(scope: Any, operator: Any, container: Any) -> None:
    """Centres, projects and scores as the model does, so that large offsets stay harmless."""
    estimator = operator.raw_operator
    facts = estimator._model.describe()
    real = guess_numpy_type(operator.inputs[0].type)
    version = container.target_opset

    def node(kind: Any, *inputs: Any, **attributes: Any) -> Any:
        cast = [
            value.astype(real)
            if isinstance(value, np.ndarray) and value.dtype == np.float64
            else value
            for value in inputs
        ]
        return kind(*cast, op_version=version, **attributes)

    rows = operator.inputs[0]
    fills = _attributes.fills(facts)
    if fills is not None:
        rows = node(ops.OnnxWhere, node(ops.OnnxIsNaN, rows), fills, rows)
    centred = node(ops.OnnxSub, rows, estimator.xbar_)
    projected = node(ops.OnnxMatMul, centred, estimator.scalings_)
    products = node(ops.OnnxMatMul, projected, facts["sharpness"] * facts["centroids"].T)
    scores = node(ops.OnnxAdd, products, np.maximum(facts["intercepts"], _NEVER))
    sure = node(ops.OnnxMul, node(ops.OnnxSoftmax, scores, axis=1), np.array([1 - facts["doubt"]]))
    possible = facts["priors"] > 0
    probabilities = node(
        ops.OnnxAdd,
        sure,
        facts["doubt"] * possible / possible.sum(),
        output_names=operator.outputs[1:],
    )
    best = node(ops.OnnxArgMax, scores, axis=1, keepdims=0)
    labels = node(ops.OnnxGather, _labels(estimator), best, output_names=operator.outputs[:1])
    labels.add_to(scope, container)
    probabilities.add_to(scope, container)
