import io
import runpy

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from swlda import SwLDA


def test_models_pass_both_ways(wine, cli, data_folder, tmp_path):
    table, path = data_folder / "wine.csv", tmp_path / "model.json"
    model = SwLDA().fit(*wine)
    model.save(path)
    printed = pd.read_csv(io.StringIO(cli("predict", path, table, "--proba")))
    assert_array_equal(printed["predicted"], model.predict(wine[0]))
    assert_allclose(printed.iloc[:, 1:], model.predict_proba(wine[0]), atol=1e-12)

    cli("fit", table, "-o", path)
    loaded = SwLDA.load(path)
    assert_array_equal(loaded.predict(wine[0]), model.predict(wine[0]))
    assert_allclose(loaded.transform(wine[0]), model.transform(wine[0]), atol=1e-9)


@pytest.mark.parametrize("labels", [[3, 10], ["3", "10"], [1.0, 2.0], [False, True], ["é", "猫"]])
def test_labels_keep_their_type(labels, tmp_path):
    X, y = [[0.0], [0.1], [5.0], [5.1]], np.repeat(labels, 2)
    SwLDA().fit(X, y).save(tmp_path / "model.json")
    assert_array_equal(SwLDA.load(tmp_path / "model.json").predict(X), y, strict=True)


def test_a_truncated_file_is_a_value_error(wine, tmp_path):
    path = tmp_path / "model.json"
    SwLDA().fit(*wine).save(path)
    path.write_text(path.read_text()[:200])
    with pytest.raises(ValueError, match="truncated"):
        SwLDA.load(path)


def test_a_program_written_for_the_first_release_still_works(data_folder):
    ran = runpy.run_path(data_folder.parent / "releases" / "0.1.0" / "program.py")
    assert isinstance(ran["pickled"], SwLDA)
