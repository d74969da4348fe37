"""The command reads Parquet as pandas and its like write it."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest


@pytest.fixture
def frame():
    x = np.random.default_rng(0).normal(size=30)
    return pd.DataFrame({"x": x, "label": np.arange(30) % 3})


def run(*arguments):
    command = [Path(sys.executable).with_name("swlda"), *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def fitted(path):
    model = path.parent / "model.json"
    done = run("fit", path, "-m", "lda", "-o", model)
    assert done.returncode == 0, done.stderr
    return json.loads(model.read_text())


def test_a_duration_is_a_feature_and_a_period_is_none(frame, tmp_path):
    frame["wait"] = pd.to_timedelta(np.arange(30) ** 2 % 17, unit="s")
    frame["month"] = pd.period_range("2020-01", periods=30, freq="M")[np.arange(30) * 7 % 30]
    frame.to_parquet(tmp_path / "t.parquet")
    assert fitted(tmp_path / "t.parquet")["features"] == ["x", "wait"]


def test_partitions_keep_their_names_apart(frame, tmp_path):
    frame["label"] = np.array(["01", "1.1", "1.10"])[frame.label]
    frame.to_parquet(tmp_path / "t", partition_cols=["label"])
    assert sorted(fitted(tmp_path / "t")["classes"]) == ["01", "1.1", "1.10"]


def test_a_column_may_be_empty_in_the_first_part(frame, tmp_path):
    (tmp_path / "t").mkdir()
    frame.assign(note=None).to_parquet(tmp_path / "t" / "0.parquet")
    frame.assign(note="seen").to_parquet(tmp_path / "t" / "1.parquet")
    assert fitted(tmp_path / "t")["training"]["class_rows"] == [20, 20, 20]


def test_a_column_named_label_outranks_other_named_classes(frame, tmp_path):
    features = {"info": {"features": {"g": {"_type": "ClassLabel", "names": ["u", "v"]}}}}
    table = pa.table(frame.assign(g=np.arange(30) // 15))
    table = table.replace_schema_metadata({"huggingface": json.dumps(features)})
    pq.write_table(table, tmp_path / "t.parquet")
    assert fitted(tmp_path / "t.parquet")["classes"] == ["0", "1", "2"]


def test_numbers_stored_as_text_serve_where_there_are_no_others(frame, tmp_path):
    frame.astype(str).to_parquet(tmp_path / "t.parquet")
    center = fitted(tmp_path / "t.parquet")["discriminant"]["center"]
    assert center == pytest.approx([frame.x.mean()])


def test_unreadable_labels_are_refused_and_not_replaced(frame, tmp_path):
    frame.assign(label=[["a"]] * 30, z=frame.label).to_parquet(tmp_path / "t.parquet")
    done = run("fit", tmp_path / "t.parquet", "-o", tmp_path / "model.json")
    assert done.returncode == 1 and 'column "label": it cannot be used' in done.stderr


def test_a_test_set_may_spell_its_numbers_otherwise(frame, tmp_path):
    frame = frame.assign(x=frame.x + 20 * frame.label, label=frame.label.astype(float).astype(str))
    frame.to_parquet(tmp_path / "t.parquet")
    frame.to_csv(tmp_path / "t.csv", index=False)
    done = run("evaluate", tmp_path / "t.parquet", "--test", tmp_path / "t.csv", "--json")
    assert json.loads(done.stdout)["results"][0]["accuracy"] == 1
