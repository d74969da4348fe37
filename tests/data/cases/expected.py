"""Writes expected.json: what each case holds, according to readers other than ours.

It needs numpy, pandas, scipy, scikit-learn, pillow, tifffile, h5py, pyarrow, openpyxl, xlrd, odfpy
and pyreadstat. The tests read only the JSON file, so run this only after adding a case.
"""

import gzip
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
import pyreadstat
import tifffile
from PIL import Image
from scipy import io, sparse
from scipy.io import arff
from sklearn.datasets import load_svmlight_file

HERE = Path(__file__).parent
TABLES = HERE / "tables"
FILES = HERE / "files"
FOUND = HERE / "found"
TREES = ["length", "width", "depth"]
PLAIN = ["u", "v", "w"]

cases: list[dict[str, Any]] = []


def add(
    path: Path,
    cells: Any,
    labels: Iterable[Any] | None,
    names: list[str] | None = None,
    flags: dict[str, str] | None = None,
    **more: Any,
) -> None:
    """Records one case. A case without labels is read as new rows for a model."""
    rows = np.asarray(cells, dtype=float)
    rows = rows.reshape(len(rows), -1)
    cases.append(
        {
            "file": path.relative_to(HERE).as_posix(),
            "flags": flags or {},
            "names": names,
            "labels": None if labels is None else [str(label) for label in labels],
            "rows": [[None if np.isnan(cell) else cell for cell in row] for row in rows.tolist()],
            **more,
        }
    )


def read_csv(path: Path, **options: Any) -> pd.DataFrame:
    return pd.read_csv(path, float_precision="round_trip", **options)


def add_csv(path: Path, names: list[str], label: str) -> None:
    frame = read_csv(path, keep_default_na=False)
    add(path, frame[names], frame[label], names)


def tables_with_headers() -> None:
    add_csv(TABLES / "id-not-counting.csv", TREES, "kind")
    add_csv(TABLES / "rownames.csv", TREES, "kind")
    add_csv(TABLES / "label-first-refused.csv", TREES, "species")
    add_csv(TABLES / "label-first-price-last.csv", [*TREES, "price"], "status")
    add_csv(TABLES / "label-first-year-last.csv", TREES, "year")
    add_csv(TABLES / "numeric-header.csv", ["400", "410", "420"], "kind")
    add_csv(TABLES / "numeric-header-label-first.csv", ["400.5", "410.5", "420.5"], "kind")
    add_csv(TABLES / "na-label.csv", TREES, "kind")
    for name in ["plain.csv", "multiline.csv", "signs.csv", "escapes.csv"]:
        add_csv(FILES / name, PLAIN, "label")

    path = TABLES / "na-label.csv"
    frame = read_csv(path).dropna()
    add(path, frame[TREES], frame["kind"], TREES, {"missing-label": "NA", "missing": "drop"})

    path = TABLES / "samples-in-columns.csv"
    frame = read_csv(path, index_col=0).T
    labels = frame.pop("Label")
    add(path, frame.map(float), labels, list(frame), {"samples-in": "columns"})

    path = FILES / "all_missing_row.csv"
    add(path, read_csv(path), None, PLAIN, {"missing": "mean"})


def tables_without_headers() -> None:
    for name in ["id-no-header.data", "counter-no-header.data"]:
        frame = read_csv(TABLES / name, header=None)
        add(TABLES / name, frame[[1, 2, 3]], frame[4])

    path = TABLES / "double-tabs.txt"
    frame = read_csv(path, header=None, sep=r"\s+")
    add(path, frame[[0, 1, 2]], frame[3])

    path = TABLES / "one-hot.csv"
    cells = np.loadtxt(path, delimiter=",")
    add(path, cells[:, :5], cells[:, 5].astype(int))
    add(path, cells[:, :3], cells[:, 3:].argmax(axis=1) + 1, flags={"label": "4,5,6"})


def tables_with_words() -> None:
    path = TABLES / "percent-currency.csv"
    frame = read_csv(path).replace(r"[%$,]", "", regex=True)
    names = ["length", "rate", "income"]
    add(path, frame[names].map(float), frame["label"], names)

    path = TABLES / "boolean-category.csv"
    frame = read_csv(path, true_values=["Yes"], false_values=["No"])
    names = ["length", "member", "paid"]
    add(path, frame[names], frame["label"], names)
    add_encoded(path, frame, "plan")

    path = TABLES / "mixed-code-column.csv"
    add_encoded(path, read_csv(path), "children")


def add_encoded(path: Path, frame: pd.DataFrame, column: str) -> None:
    features = frame.drop(columns="label")
    features = pd.get_dummies(features, columns=[column], prefix_sep="=", drop_first=True)
    add(path, features, frame["label"], list(features), {"categories": column})


def joined_labels() -> None:
    for data, sheet in [
        ("keyed-data.tsv", "keyed-meta.tsv"),
        ("keyed-data.tsv", "keyed-meta.csv"),
        ("keyed-data-rowindex.csv", "keyed-meta-rowindex.csv"),
    ]:
        features, labels = (
            read_csv(TABLES / name, sep="\t" if name.endswith("tsv") else ",", index_col=0)
            for name in (data, sheet)
        )
        frame = features.join(labels)
        add(TABLES / data, frame[TREES], frame["kind"], TREES, {"labels": f"tables/{sheet}"})

    labels = read_csv(FILES / "labels_id.csv")["label"]
    add(FILES / "X.npy", np.load(FILES / "X.npy"), labels, flags={"labels": "files/labels_id.csv"})

    path = FILES / "sparse_csr.npz"
    words = (FILES / "sparse_labels.txt").read_text().split()
    add(path, sparse.load_npz(path).toarray(), words, flags={"labels": "files/sparse_labels.txt"})


def other_tables() -> None:
    for name, frame in {
        "trees.parquet": pd.read_parquet(TABLES / "trees.parquet"),
        "trees.feather": pd.read_feather(TABLES / "trees.feather"),
        "trees.ods": pd.read_excel(TABLES / "trees.ods"),
        "trees.xls": pd.read_excel(TABLES / "trees.xls"),
    }.items():
        add(TABLES / name, frame[TREES], frame["label"], TREES)

    for name, sheet in [
        ("hidden_first", "data"),
        ("chart_first", "data"),
        ("stray_space", "Sheet"),
    ]:
        path = FILES / f"{name}.xlsx"
        frame = pd.read_excel(path, sheet_name=sheet, usecols="A:D")
        add(path, frame[PLAIN], frame["label"], PLAIN)

    path = TABLES / "trees.arff"
    frame = pd.DataFrame(arff.loadarff(path)[0])
    add(path, frame[TREES], [label.decode() for label in frame["class"]], TREES)

    path = TABLES / "trees.libsvm"
    cells, labels = load_svmlight_file(str(path))
    add(path, cells.toarray(), labels.astype(int))


def found_tables() -> None:
    def add_frame(name: str, frame: pd.DataFrame, label: str, **flags: str) -> None:
        features = frame.drop(columns=label).select_dtypes("number")
        named = {flag.replace("_", "-"): value for flag, value in flags.items()}
        add(FOUND / name, features, frame[label], list(features), named)

    add_frame("group_named_G.csv", read_csv(FOUND / "group_named_G.csv"), "G")
    add_frame(
        "rows.jsonl", pd.read_json(FOUND / "rows.jsonl", lines=True, precise_float=True), "label"
    )
    add_frame("trees.dta", pd.read_stata(FOUND / "trees.dta"), "tree")
    frame = pyreadstat.read_sav(FOUND / "trees.sav", apply_value_formats=True)[0]
    add_frame("trees.sav", frame, "tree")
    frame = read_csv(FOUND / "orange.tab", sep="\t", skiprows=[1, 2], index_col=0)
    add_frame("orange.tab", frame, "tree")
    name = "data_on_second_sheet.xlsx"
    add_frame(name, pd.read_excel(FOUND / name, sheet_name="Data"), "species")
    for name, encoding, mark in [
        ("unseen_cp1251.csv", "cp1251", ";"),
        ("unseen_sjis.csv", "sjis", ","),
    ]:
        frame = read_csv(FOUND / name, encoding=encoding, sep=mark)
        add_frame(name, frame, frame.columns[-1])
    frame = read_csv(FOUND / "missing_code.csv", na_values=[99999999]).dropna()
    add_frame("missing_code.csv", frame, "class", missing_value="99999999", missing="drop")
    frame = read_csv(FOUND / "own_missing_marks.csv", sep=";", na_values=["#BOŞ!", "??"])
    add_frame("own_missing_marks.csv", frame, "class", missing_value="#BOŞ!,??", missing="mean")
    frame = read_csv(FOUND / "mixed_decimals.csv", sep=";")
    frame["wait"] = frame["wait"].str.replace(",", ".").map(float)
    add_frame("mixed_decimals.csv", frame, "class")


def found_matrices() -> None:
    """Each has a sample in each column."""

    def add_matrix(name: str, genes: pd.DataFrame, labels: Any, flags: dict[str, str]) -> None:
        flags = flags | {"samples-in": "columns"}
        add(FOUND / name, genes.T, labels, [str(gene) for gene in genes.index], flags)

    def add_joined(name: str, genes: pd.DataFrame, sheet: str, samples: list[Any]) -> None:
        labels = read_csv(FOUND / sheet, sep="," if sheet.endswith("csv") else "\t", index_col=0)
        add_matrix(name, genes, labels.iloc[:, 0][samples], {"labels": f"found/{sheet}"})

    genes = read_csv(FOUND / "counts_by_sample.tsv", sep="\t", skiprows=1, index_col=0)
    add_joined("counts_by_sample.tsv", genes, "counts_sheet.tsv", list(genes))
    titles = list(genes)
    genes = read_csv(FOUND / "unseen_series_matrix.txt", sep="\t", comment="!", index_col=0)
    add_joined("unseen_series_matrix.txt", genes, "counts_sheet.tsv", titles)
    genes = read_csv(FOUND / "dashes.tsv", sep="\t", index_col=0)
    add_joined("dashes.tsv", genes, "dashes_sheet.tsv", [name.replace("-", ".") for name in genes])
    genes = read_csv(FOUND / "numbered_header.csv", index_col=0).select_dtypes("number")
    add_joined("numbered_header.csv", genes, "numbered_labels.csv", [int(name) for name in genes])
    genes = read_csv(FOUND / "class_in_sample_names.tsv", sep="\t", index_col=0)
    labels = [name[0] for name in genes]
    add_matrix("class_in_sample_names.tsv", genes, labels, {"label-pattern": "^(.)"})
    genes = read_csv(FOUND / "expr.gct", sep="\t", skiprows=2, index_col=0).iloc[:, 1:]
    add_matrix("expr.gct", genes, ["calm"] * 6 + ["tense"] * 6, {"labels": "found/expr.cls"})


def arrays() -> None:
    add(TABLES / "counts.mtx", io.mmread(TABLES / "counts.mtx").toarray(), None)

    path = TABLES / "one-hot.mat"
    held = io.loadmat(path)
    add(path, held["X"], held["Y"].argmax(axis=1) + 1)

    path = TABLES / "train-test.mat"
    held = io.loadmat(path)
    labels: Any = np.append(held["trainlabel"], held["testlabel"]).astype(int)
    add(path, np.vstack([held["traindata"].T, held["testdata"].T]), labels)

    path = FILES / "unused_sparse.mat"
    held = io.loadmat(path)
    add(path, held["X"], held["y"].ravel())

    for name in ["v73_struct_array.mat", "v73_complex_sparse.mat"]:
        with h5py.File(FILES / name) as file:
            add(FILES / name, file["X"][()].T, file["y"][()].ravel().astype(int))

    for name in ["float32_labels.npz", "stack_microvolts.npz"]:
        held = np.load(FILES / name)
        add(FILES / name, held["X"], held["y"])

    # Resizing is done in single precision, by Pillow and by us.
    held = np.load(FILES / "stack_microvolts.npz")
    images = [Image.fromarray(image.astype(np.float32)) for image in held["X"]]
    small = [np.asarray(image.resize((2, 2), Image.Resampling.BICUBIC)) for image in images]
    add(FILES / "stack_microvolts.npz", small, held["y"], flags={"resize": "2x2"}, tolerance=1e-5)


def grey(path: Path) -> Any:
    return np.asarray(Image.open(gzip.open(path) if path.suffix == ".gz" else path))


def image_folders() -> None:
    for folder in [TABLES / "split-folders", FILES / "gz_images", FILES / "on_white"]:
        paths = sorted(folder.rglob("*.*"))
        add(folder, [grey(path) for path in paths], [path.parent.name for path in paths])

    folder = TABLES / "subject-folders"
    paths = sorted(folder.rglob("*.png"))
    add(
        folder,
        [grey(path) for path in paths],
        [path.parent.name for path in paths],
        flags={"label-pattern": r"^(?<person>P\d)", "group": "person"},
        groups=[int(path.name[1]) for path in paths],
    )


def single_images() -> None:
    """Grey levels run to 255, which stands for 1.0 in floating point and 65,535 in 16 bits."""

    def add_image(name: str, levels: Any) -> None:
        add(FILES / name, [levels], None, tolerance=1e-12)

    def samples(name: str) -> Any:
        return tifffile.imread(FILES / name).astype(float)

    def over_white(levels: Any, alpha: Any) -> Any:
        return levels * alpha / 255 + 255 - alpha

    luminance = np.array([0.299, 0.587, 0.114])
    for name in ["clear_a.png", "clear_b.png"]:
        pixels = np.asarray(Image.open(FILES / name), dtype=float)
        add_image(name, over_white(pixels[..., :3] @ luminance, pixels[..., 3]))
    add_image("bigtiff.tif", samples("bigtiff.tif"))
    add_image("float_grey.tif", samples("float_grey.tif") * 255)
    add_image("float_rgb.tif", samples("float_rgb.tif") @ luminance * 255)
    add_image("int16.tif", samples("int16.tif") * 255 / 65535)
    pixels = samples("grey_alpha.tif")
    add_image("grey_alpha.tif", over_white(pixels[..., 0], pixels[..., 1]))
    with tifffile.TiffFile(FILES / "palette.tif") as file:
        page = file.pages.first
        add_image("palette.tif", page.colormap.T[page.asarray()] @ luminance * 255 / 65535)


tables_with_headers()
tables_without_headers()
tables_with_words()
joined_labels()
other_tables()
found_tables()
found_matrices()
arrays()
image_folders()
single_images()
lines = ",\n".join(json.dumps(case, separators=(",", ":")) for case in cases)
(HERE / "expected.json").write_text(f"[\n{lines}\n]\n")
