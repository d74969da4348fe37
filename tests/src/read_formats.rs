use crate::support::*;

#[test]
fn lists_of_numbers_become_columns_under_every_compression() {
    let expected: Vec<f64> = (0..36).map(|at| f64::from(at * at % 17) / 4.0).collect();
    for name in [
        "zstd.parquet",
        "brotli.parquet",
        "gzip.parquet",
        "lz4.parquet",
        "zstd.feather",
        "lz4.feather",
    ] {
        let set = read(&format!("formats/embeddings-{name}"));
        assert_eq!((&set.values, &labels(&set)[..3]), (&expected, &["a", "b", "a"][..]), "{name}");
        assert_eq!(set.feature_names.unwrap()[2], "embedding[2]");
    }
}

#[test]
fn sparse_text_formats_fill_in_their_zeros() {
    let arff = "@relation r\n@attribute 'a b' real\n@attribute c real\n@attribute class \
         {no,yes}\n@data\n{1 2.5}\n{0 4, 2 yes}\n";
    for text in [arff, "no 2:2.5\nyes 1:4 # remark\n", "no 1:2.5\nyes 0:4\n"] {
        let set = read_text(text, |_| ()).unwrap();
        assert_eq!(
            (labels(&set), &set.values[..]),
            (vec!["no", "yes"], &[0.0, 2.5, 4.0, 0.0][..]),
            "{text}"
        );
    }
    let mut expected = swlda_io::Expected::default();
    expected.width = 2;
    let set = read_text(
        "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 3\n2 1 5\n",
        |options| options.expected = Some(expected),
    )
    .unwrap();
    assert_eq!(set.values, [3.0, 5.0, 5.0, 0.0]);
}

#[test]
fn huge_sparse_shapes_and_unread_formats_are_named() {
    for (text, cause) in [
        ("1 4000000000:1\n2 1:1\n", "limit"),
        ("%%MatrixMarket matrix coordinate real general\n900000 900000 1\n1 1 3\n", "limit"),
        ("[[1, 2],\n[3, 4]]", "array of records"),
        ("{\"a\": {\"0\": 1}, \"b\": {\"0\": 2}}", "orient=\"records\""),
        ("<stata_dta><header>", "damaged"),
        ("SQLite format 3\0", "SQLite"),
    ] {
        assert_mentions(read_text(text, |_| ()).unwrap_err(), &[cause]);
    }
}
