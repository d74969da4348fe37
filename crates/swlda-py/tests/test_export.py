import subprocess
import sys
from pathlib import Path

import numpy as np
import onnxruntime
import pyarrow as pa
import pytest
from skl2onnx import to_onnx
from sklearn.datasets import load_wine

import swlda
from swlda import SwLDA

FRAME, LABELS = load_wine(return_X_y=True, as_frame=True)
X, Y = FRAME.to_numpy(), LABELS.to_numpy()


def assert_exports_alike(model, rows):
    session = onnxruntime.InferenceSession(to_onnx(model, rows[:1]).SerializeToString())
    labels, probabilities = session.run(None, {"X": rows})
    if isinstance(probabilities, list):
        probabilities = [list(row.values()) for row in probabilities]
    assert (labels == model.predict(rows)).all()
    np.testing.assert_allclose(probabilities, model.predict_proba(rows), atol=1e-6)


@pytest.mark.parametrize("kind", [np.int64, np.int32, np.float32])
def test_an_export_equals_the_model_for_any_type_of_input(kind):
    rows = (X + 1e5).astype(kind)
    assert_exports_alike(SwLDA().fit(rows, Y), rows)


def test_an_export_fills_and_selects_as_the_model_does():
    gaps = X.copy()
    gaps[::3, 4] = np.nan
    assert_exports_alike(SwLDA(missing="mean").fit(gaps, Y), gaps)
    model = SwLDA(select=4).fit(X, Y)
    assert_exports_alike(model, np.where(model.support_, X, np.nan))


def test_what_the_graph_cannot_equal_is_refused():
    with pytest.raises(NotImplementedError, match="one matrix"):
        to_onnx(SwLDA().fit(FRAME, Y), FRAME[:1])
    texts = [f"{word} number {at}" for at in range(10) for word in ("leaf", "bolt")]
    with pytest.raises(NotImplementedError, match="free text"):
        to_onnx(SwLDA().fit(texts, [0, 1] * 10), X[:1])


@pytest.mark.filterwarnings("ignore:.*straddle folds")
def test_columns_of_pyarrow_are_never_taken_by_position():
    table = pa.Table.from_pandas(FRAME)
    model = SwLDA(select=3).fit(table, Y)
    with pytest.raises(ValueError, match="columns must be"):
        model.predict(table.select(list(FRAME.columns[model.support_])[::-1]))
    reordered = table.select(table.column_names[::-1])
    [found], [expected] = (swlda.evaluate(table, Y, test=(rows, Y)) for rows in (reordered, table))
    assert (found.probability == expected.probability).all()


def test_the_wheel_has_the_command(tmp_path):
    def run(*arguments):
        command = Path(sys.executable).with_name("swlda")
        return subprocess.run([command, *arguments], cwd=tmp_path, capture_output=True, text=True)

    FRAME.assign(label=Y).to_parquet(tmp_path / "wine.parquet")
    assert run("fit", "wine.parquet", "-o", "model.json").returncode == 0
    found = SwLDA.load(tmp_path / "model.json").predict_proba(FRAME)
    np.testing.assert_allclose(found, SwLDA().fit(FRAME, Y).predict_proba(FRAME), atol=1e-9)
    assert run("fit", "absent.csv", "-o", "model.json").returncode == 1
    assert run("--no-such-flag").returncode == 2
