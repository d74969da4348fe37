//! Another model's probabilities as evidence for the audit, from a file and in memory.

use crate::support::*;
use faer::Mat;
use swlda::{Audit, AuditOptions, Error, Monitor, audit, audit_with};
use swlda_io::{Probabilities, ReadError, read_probabilities};

fn audit_given(table: &Table, probabilities: &Mat<f64>) -> Result<Audit, Error> {
    let mut options = AuditOptions::default();
    options.probabilities = Some(probabilities.as_ref());
    audit_with(&table.data(), &options, Monitor::default())
}

/// Classes that the features barely separate, in which every tenth label is wrong.
fn hard_table() -> Table {
    let mut table = Table::blobs(1, (300, 4), 3, 0.4);
    for row in (0..300).step_by(10) {
        table.classes[row] = (row + 1) % 3;
    }
    table
}

fn recall_in_first_30(found: &Audit) -> f64 {
    share(found.worst_first()[..30].iter().map(|row| row % 10 == 0))
}

#[test]
fn a_better_model_finds_what_the_features_do_not_show() {
    let table = hard_table();
    let informed = Mat::from_fn(300, 3, |row, class| if class == row % 3 { 0.8 } else { 0.1 });
    let alone = audit(&table.data()).unwrap();
    let helped = audit_given(&table, &informed).unwrap();
    assert!(recall_in_first_30(&alone) < 0.5 && alone.probabilities_weight.is_none());
    assert!(recall_in_first_30(&helped) > 0.95 && helped.probabilities_weight.unwrap() > 0.5);
}

#[test]
fn a_useless_model_gets_no_say() {
    let table = Table::blobs(2, (300, 4), 3, 1.5);
    let useless = Mat::from_fn(300, 3, |row, class| f64::from(class == row / 100));
    let found = audit_given(&table, &useless).unwrap();
    assert!(found.probabilities_weight.unwrap() < 0.05);
    assert_eq!(found.flagged().first(), audit(&table.data()).unwrap().flagged().first());
}

#[test]
fn what_are_no_probabilities_is_refused() {
    let table = hard_table();
    let error = audit_given(&table, &Mat::from_fn(300, 2, |_, _| 0.5)).unwrap_err();
    assert_mentions(error, &["2 columns", "3 classes"]);
    for bad in [f64::NAN, -0.1, 0.9, f64::INFINITY] {
        let value = |row, class| if (row, class) == (7, 1) { bad } else { 1.0 / 3.0 };
        let error = audit_given(&table, &Mat::from_fn(300, 3, value)).unwrap_err();
        assert!(matches!(error, Error::BadProbabilities { row: 7 }), "{bad}: {error}");
    }
}

const TREES: &str = "id,girth,kind\nk7,1.5,ash\nb2,2.5,elm\nz4,3.5,ash\n";
const IN_ORDER: [f64; 6] = [0.9, 0.1, 0.2, 0.8, 0.7, 0.3];

fn read_for(data: &str, text: &str) -> Result<Probabilities, ReadError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("p.csv");
    std::fs::write(&path, text).unwrap();
    let set = read_text(data, |options| options.names_rows = true).unwrap();
    read_probabilities(path, &set, &options(|_| ()))
}

#[test]
fn a_file_is_matched_by_its_names_or_else_by_its_order() {
    for text in [
        "0.9,0.1\n0.2,0.8\n0.7,0.3\n",
        "0,1\n0.9,0.1\n0.2,0.8\n0.7,0.3\n",
        ",0,1\n0,0.9,0.1\n1,0.2,0.8\n2,0.7,0.3\n",
        "elm,ash\n0.1,0.9\n0.8,0.2\n0.3,0.7\n",
        "P(elm),P(ash)\n0.1,0.9\n0.8,0.2\n0.3,0.7\n",
        "predicted,p_elm,p_ash\nash,0.1,0.9\nelm,0.8,0.2\nash,0.3,0.7\n",
        "id,ash,elm\nz4,0.7,0.3\nk7,0.9,0.1\nb2,0.2,0.8\n",
        "id,ash,elm\nz4,0.7,0.3\n,,\nk7,0.9,0.1\n,,\nb2,0.2,0.8\n",
    ] {
        assert_eq!(read_for(TREES, text).unwrap().values, IN_ORDER, "{text}");
    }
    let counted = "id,girth,kind\n1,1.5,ash\n2,2.5,elm\n3,3.5,ash\n";
    let shuffled = "id,girth,kind\n2,1.5,ash\n3,2.5,elm\n1,3.5,ash\n";
    let indexed = ",tag,girth,kind\n0,k,1.5,ash\n1,b,2.5,elm\n2,z,3.5,ash\n";
    for (data, text) in [
        (counted, "id,ash,elm\n3,0.7,0.3\n1,0.9,0.1\n2,0.2,0.8\n"),
        (shuffled, "id,ash,elm\n1,0.7,0.3\n2,0.9,0.1\n3,0.2,0.8\n"),
        (indexed, ",tag,ash,elm\n0,z,0.7,0.3\n1,k,0.9,0.1\n2,b,0.2,0.8\n"),
        ("girth,kind\n1.5,0\n2.5,1\n3.5,0\n", "V1,V2\n0.9,0.1\n0.2,0.8\n0.7,0.3\n"),
    ] {
        assert_eq!(read_for(data, text).unwrap().values, IN_ORDER, "{text}");
    }
}

#[test]
fn a_file_that_does_not_match_is_refused() {
    for (text, cause) in [
        ("ash,elm\n0.9,0.1\n0.2,0.8\n", "2 rows, but the data has 3"),
        ("ash,oak\n0.9,0.1\n0.2,0.8\n0.7,0.3\n", "\"elm\""),
        ("id,ash,elm\nz4,0.7,0.3\nk7,0.9,0.1\nk7,0.2,0.8\n", "more than one row \"k7\""),
        ("is_ash,is_elm,p_ash,p_elm\n1,0,0.9,0.1\n0,1,0.2,0.8\n1,0,0.7,0.3\n", "two columns"),
        ("0.8,0.1,0.1\n0.1,0.8,0.1\n0.7,0.2,0.1\n", "3 columns"),
        ("id,ash,elm\nz4,0.7,0.3\nk7,0.9,0.1\nq1,0.2,0.8\n", "no row \"b2\""),
    ] {
        assert_mentions(read_for(TREES, text).unwrap_err(), &["p.csv", cause]);
    }
}
