"""Tables with text and missing values, against the command and against encoding by hand."""

import io
import json
import pickle

import numpy as np
import onnxruntime
import pandas as pd
import polars as pl
import pytest
import skops.io
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from skl2onnx import to_onnx
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils.estimator_checks import parametrize_with_checks

import swlda
from swlda import SwLDA

FLAGS = ["--label", "species", "--ignore", "year", "--categories", "all"]
MEASURES = ["bill_length_mm", "bill_depth_mm", "flipper_length_mm", "body_mass_g"]
READERS = {
    "pandas": pd.read_csv,
    "pandas with nullable types": lambda path: pd.read_csv(path).convert_dtypes(),
    "pandas with categorical types": lambda path: pd.read_csv(path, dtype={"sex": "category"}),
    "polars": lambda path: pl.read_csv(path, null_values="NA"),
    "polars with NA as text": lambda path: pl.read_csv(path, infer_schema=False),
}


@pytest.fixture(scope="module")
def path(data_folder):
    return data_folder / "penguins.csv"


@pytest.fixture
def penguins(path):
    table = pd.read_csv(path)
    return table.drop(columns=["species", "year"]), table["species"]


@pytest.fixture(scope="module")
def from_command(cli, path, tmp_path_factory):
    saved = tmp_path_factory.mktemp("model") / "model.json"
    cli("fit", path, *FLAGS, "--missing", "mean", "-o", saved)
    return SwLDA.load(saved), printed_probabilities(cli, saved, path)


def printed_probabilities(cli, model, table):
    return pd.read_csv(io.StringIO(cli("predict", model, table, "--proba"))).iloc[:, 1:]


def by_hand(X):
    encoded = X[MEASURES].copy()
    for column, level in [("island", "Dream"), ("island", "Torgersen"), ("sex", "male")]:
        encoded[f"{column}={level}"] = (X[column] == level).astype(float).where(X[column].notna())
    return encoded


@pytest.mark.parametrize("reader", READERS)
def test_a_frame_gives_the_model_of_the_command(reader, path, from_command):
    loaded, printed = from_command
    table = READERS[reader](path)
    X = table[["island", *MEASURES, "sex"]]
    model = SwLDA(missing="mean", categories="all").fit(X, table["species"])
    assert model.categories_ == {
        "island": ["Biscoe", "Dream", "Torgersen"],
        "sex": ["female", "male"],
    }
    assert_allclose(model.predict_proba(X), printed, atol=1e-9)
    assert_allclose(loaded.predict_proba(table), printed, atol=1e-12)


def test_the_command_takes_a_model_from_python(penguins, cli, path, tmp_path):
    model = SwLDA(missing="mean", categories=["sex", "island"], select=5).fit(*penguins)
    model.save(tmp_path / "model.json")
    printed = printed_probabilities(cli, tmp_path / "model.json", path)
    assert_allclose(printed, model.predict_proba(penguins[0]), atol=1e-12)


def test_a_loaded_model_refits_as_the_command_did(penguins, from_command):
    loaded, printed = from_command
    X, y = penguins
    again = clone(loaded).set_params(missing="mean", categories=list(loaded.categories_))
    assert_allclose(again.fit(X, y).predict_proba(X), printed, atol=1e-9)


def test_a_released_model_refits_to_its_features(data_folder):
    folder = data_folder.parent / "releases" / "24093ea"
    pickled = pickle.loads((folder / "categories.pickle").read_bytes())
    y = np.arange(60) % 3
    X = np.random.default_rng(0).normal(size=(60, pickled.n_features_in_)) + 9 * y[:, None]
    for model in [SwLDA.load(folder / "categories.json"), pickled]:
        assert_array_equal(clone(model).fit(X, y).predict(X), y)


def test_an_arrays_values_never_decide_how_its_columns_are_read(cli, tmp_path):
    random = np.random.default_rng(0)
    y = np.arange(90) % 2
    codes = (random.random(90) < 0.15 + 0.7 * y).astype(int)
    raw = np.column_stack([codes, random.random(90), y])
    np.savetxt(tmp_path / "table.csv", raw, delimiter=",", fmt="%g")
    flags = ["-m", "lda", "--categories", 1, "--label", 3]
    cli("fit", tmp_path / "table.csv", *flags, "-o", tmp_path / "model.json")
    model = SwLDA.load(tmp_path / "model.json")
    features = raw[:, [1, 0]]
    assert_array_equal(model.predict_proba(raw), model.predict_proba(features))
    with pytest.warns(swlda.Caution, match="taken as the model's features"):
        with_odd_row = model.predict_proba(np.vstack([features, [0.5, -0.01]]))
    assert_allclose(with_odd_row[:-1], model.predict_proba(features))


def test_frames_that_convert_to_numbers_are_taken_as_numbers():
    y = np.arange(60) % 3
    X = np.random.default_rng(0).normal(size=(60, 2)) + y[:, None]
    mixed = pd.DataFrame(X, columns=["a", "b"]).assign(c=[True, False, 0.5, 2] * 15)
    numbers = mixed.astype(float)
    expected = SwLDA("lda").fit(numbers, y).predict_proba(numbers)
    assert_array_equal(SwLDA("lda").fit(mixed, y).predict_proba(mixed), expected)


@pytest.mark.parametrize("name", ["fills", "categories", "combined", "numbered"])
def test_a_released_model_takes_its_raw_table(name, data_folder):
    folder = data_folder.parent / "releases" / "24093ea"
    table = pd.read_csv(folder / "penguins.csv")
    if name == "numbered":
        table = pd.read_csv(folder / "headerless.csv", header=None)
    expected = pd.read_csv(folder / f"{name}.expected.csv").iloc[:, 1:-1]
    pickled = pickle.loads((folder / f"{name}.pickle").read_bytes())
    for model in [SwLDA.load(folder / f"{name}.json"), pickled]:
        assert_allclose(model.predict_proba(table), expected, atol=1e-9)


def test_fills_and_indicators_equal_those_made_by_hand(penguins):
    X, y = penguins
    encoded = by_hand(X)
    filled = encoded.fillna(encoded.mean())
    ours = SwLDA("lda", missing="mean", categories="all", store_covariance=True).fit(X, y)
    theirs = SwLDA("lda", store_covariance=True).fit(filled, y)
    assert list(ours.feature_names_in_) == list(encoded)
    assert_allclose(ours.coef_, theirs.coef_)
    assert_allclose(ours.covariance_, theirs.covariance_)
    assert_allclose(ours.transform(X), theirs.transform(filled), atol=1e-9)
    shown = swlda.DiscriminantDisplay.from_estimator(ours, X, y, n_arrows=7, ax=Figure().subplots())
    assert set(shown.arrows) == set(encoded)


def test_dropped_rows_keep_their_places(penguins):
    X, y = penguins
    whole = X.notna().all(axis=1)
    groups = np.arange(len(y)) % 40
    theirs = SwLDA().fit(by_hand(X)[whole], y[whole], groups=groups[whole])
    ours = SwLDA(missing="drop", categories="all").fit(X, y, groups=groups)
    assert_allclose(ours.suspicion_[whole], theirs.suspicion_)
    assert_array_equal(ours.weights_[~whole], np.zeros(11))
    assert_array_equal(ours.suggested_[~whole], y[~whole])
    compressed = SwLDA(missing="drop").fit(sparse.csr_array(by_hand(X)), y, groups=groups)
    assert_allclose(compressed.coef_, theirs.coef_)
    with pytest.raises(ValueError, match='row 3, column "bill_length_mm".*missing="mean"'):
        ours.predict(X)


def test_codes_in_an_array_are_encoded_by_position(tmp_path):
    random = np.random.default_rng(0)
    y = np.arange(80) % 2
    codes = np.where(random.random(80) < 0.2 + 0.6 * y, 1.0, 0.0)
    X = np.column_stack([codes, random.normal(size=80) + y])
    model = SwLDA("lda", categories=[0]).fit(X, y)
    model.save(tmp_path / "model.json")
    expected = SwLDA("lda").fit(X, y).predict_proba(X)
    for each in [model, SwLDA.load(tmp_path / "model.json")]:
        assert each.categories_ == {0: ["0", "1"]}
        assert_allclose(each.predict_proba(X), expected)


def test_yes_and_no_are_numbers_as_at_the_command(penguins, cli, tmp_path):
    X, y = penguins
    table = X[MEASURES].assign(male=X.sex.map({"male": "yes", "female": "no"}), species=y)
    table.to_csv(tmp_path / "table.csv", index=False)
    cli("fit", tmp_path / "table.csv", "--missing", "mean", "-o", tmp_path / "model.json")
    printed = printed_probabilities(cli, tmp_path / "model.json", tmp_path / "table.csv")
    rows = table.drop(columns="species")
    assert_allclose(SwLDA.load(tmp_path / "model.json").predict_proba(table), printed, atol=1e-12)
    assert_allclose(SwLDA(missing="mean").fit(rows, y).predict_proba(rows), printed, atol=1e-9)


def test_it_is_stored_and_piped(penguins):
    X, y = penguins
    model = SwLDA("lda", missing="mean", categories="all").fit(X, y)
    stored = skops.io.loads(skops.io.dumps(model), trusted=[SwLDA])
    for copy in [pickle.loads(pickle.dumps(model)), stored]:
        assert_array_equal(copy.predict_proba(X), model.predict_proba(X))
    first = FunctionTransformer(feature_names_out="one-to-one")
    pipeline = make_pipeline(first, clone(model)).set_output(transform="pandas").fit(X, y)
    assert list(pipeline.get_feature_names_out()) == ["swlda0", "swlda1"]
    assert_array_equal(pipeline.transform(X), model.transform(X))


@pytest.mark.filterwarnings("ignore::swlda.Caution")
@parametrize_with_checks([SwLDA("lda", missing="mean", categories="all")])
def test_scikit_learn_checks(estimator, check):
    check(estimator)


def test_onnx_fills_missing_values_and_refuses_categories(penguins, from_command):
    X, y = penguins
    rows = X[MEASURES].to_numpy(np.float32)
    model = SwLDA(missing="mean").fit(rows, y)
    exported = to_onnx(model, rows[:1]).SerializeToString()
    labels = onnxruntime.InferenceSession(exported).run(None, {"X": rows})[0]
    assert_array_equal(labels, model.predict(rows))
    with pytest.raises(NotImplementedError, match="categories"):
        to_onnx(SwLDA("lda", missing="mean", categories="all").fit(X, y), rows[:1])
    with pytest.raises(NotImplementedError, match="one matrix of 7 features"):
        to_onnx(from_command[0], rows[:1])


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"missing": "mean"}, 'row 0, column "island": "Torgersen".*categories='),
        ({"categories": "all"}, 'row 3, column "bill_length_mm".*missing='),
        ({"categories": ["isle"]}, "no such column"),
        ({"categories": [6]}, "positions from 0 to 5"),
        ({"categories": True}, "categories must be"),
        ({"categories": iter(["island", "sex"])}, "categories must be"),
        ({"categories": "all", "missing": "median"}, "missing must be one of"),
    ],
)
def test_a_table_that_does_not_suit_is_a_value_error(penguins, parameters, message):
    with pytest.raises(ValueError, match=message):
        SwLDA(**parameters).fit(*penguins)


def test_new_levels_and_absent_columns_are_value_errors(penguins, from_command):
    X, model = penguins[0], from_command[0]
    with pytest.raises(ValueError, match='row 0, column "island": the level "Atlantis"'):
        model.predict(X.assign(island="Atlantis"))
    with pytest.raises(ValueError, match='missing here: "sex"'):
        model.predict(X.drop(columns="sex"))


@pytest.mark.filterwarnings("ignore:filled values count as observed")
@pytest.mark.parametrize("missing", ["mean", "drop"])
def test_the_analyses_are_those_of_the_command(missing, penguins, cli, path):
    flags = [*FLAGS, "--missing", missing]
    options = {"missing": missing, "categories": "all"}

    theirs = pd.read_csv(io.StringIO(cli("audit", path, *flags)), keep_default_na=False)
    ours = swlda.audit(*penguins, **options)
    assert len(ours.verdict) == 344
    assert_allclose(ours.suspicion[theirs.row - 1], theirs.suspicion, atol=1e-8)
    assert_array_equal(ours.verdict[theirs.row - 1], theirs.verdict)

    (result,) = swlda.evaluate(*penguins, "lda", permutations=3, **options)
    assert_array_equal(result.rows, theirs.row - 1)
    printed = cli("evaluate", path, *flags, "-m", "lda", "--permutations", 3, "--json")
    for name, value in json.loads(printed)["results"][0].items():
        assert getattr(result, name) == (pytest.approx(value) if name == "log_loss" else value)

    assert swlda.stats(*penguins, **options).summary == cli("stats", path, *flags)
    assert "island=Dream" in swlda.report(*penguins, method="lda", folds=2, **options)


def test_a_test_set_is_encoded_as_the_training_set(penguins):
    X, y = penguins
    model = SwLDA("lda", missing="drop", categories="all")
    test = X[1::2][X.columns[::-1]]
    (result,) = swlda.evaluate(X[::2], y[::2], model, test=(test, y[1::2]))
    assert_array_equal(result.rows, np.flatnonzero(test.notna().all(axis=1)))
    expected = model.fit(X[::2], y[::2]).predict_proba(test.dropna()).max(axis=1)
    assert_allclose(result.probability, expected)
    with pytest.raises(ValueError, match="need one missing"):
        swlda.evaluate(X, y, model, missing="mean")


@pytest.mark.parametrize("levels", [["+", "-"], ["EU", "NA"]])
def test_the_levels_of_a_categorical_type_are_never_missing(levels, cli, tmp_path):
    y = np.arange(60) % 2
    words = np.array(levels)[y]
    noise = np.random.default_rng(0).normal(size=60)
    X = pd.DataFrame({"noise": noise, "mark": pd.Categorical(words)})
    model = SwLDA("lda", categories="all").fit(X, y)
    assert model.categories_ == {"mark": levels}
    assert_array_equal(model.predict(X), y)

    model.save(tmp_path / "model.json")
    X.to_csv(tmp_path / "table.csv", index=False)
    printed = printed_probabilities(cli, tmp_path / "model.json", tmp_path / "table.csv")
    assert_allclose(printed, model.predict_proba(X), atol=1e-12)

    with pytest.warns(swlda.Caution, match='only one level.*"mark"'):
        SwLDA("lda", categories="all").fit(X.assign(mark=words), y)


@pytest.mark.parametrize("levels", [["01", "02"], ["FALSE", "TRUE"]])
def test_the_command_knows_levels_that_a_frame_has_respelt(levels, cli, tmp_path):
    y = np.arange(60) % 2
    noise = np.random.default_rng(0).normal(size=60)
    table = pd.DataFrame({"noise": noise, "mark": np.array(levels)[(y + (noise > 1)) % 2]})
    table.to_csv(tmp_path / "table.csv", index=False)
    X = pd.read_csv(tmp_path / "table.csv")
    model = SwLDA("lda", categories=["mark"]).fit(X, y)
    assert model.categories_["mark"] != levels
    model.save(tmp_path / "model.json")
    printed = printed_probabilities(cli, tmp_path / "model.json", tmp_path / "table.csv")
    assert_allclose(printed, model.predict_proba(X), atol=1e-12)


def test_a_typing_error_does_not_turn_a_measurement_into_a_category(penguins):
    X, y = penguins
    lengths = X["flipper_length_mm"].astype(object)
    lengths[5] = "19O"
    with pytest.raises(ValueError, match='row 5, column "flipper_length_mm": "19O"'):
        SwLDA(missing="mean", categories="all").fit(X.assign(flipper_length_mm=lengths), y)


def test_a_label_that_is_left_among_the_columns_gets_a_warning(path):
    table = pd.read_csv(path)
    options = {"missing": "mean", "categories": "all"}
    with pytest.warns(swlda.Caution, match="column 'species', as y is called") as heard:
        SwLDA("lda", **options).fit(table, table["species"])
        swlda.evaluate(table, table["species"], "lda", **options)
    assert [warning.filename for warning in heard] == [__file__] * 2
