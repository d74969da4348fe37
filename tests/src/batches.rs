//! Data that comes in parts, in sparse rows or with very many classes.

use crate::support::{Table, assert_close, assert_mentions, every_method, seeded};
use proptest::prelude::*;
use swlda::{Data, Method, Monitor, Priors, Settings, Shrinkage, SparseRows, Summary};

/// Summarises a table, and passes the summary through JSON as a worker would.
fn summary_of(table: &Table) -> Summary {
    let mut summary = Summary::new(table.rows.ncols()).unwrap();
    summary.update(&table.data(), Monitor::default()).unwrap();
    serde_json::from_str(&serde_json::to_string(&summary).unwrap()).unwrap()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn merged_summaries_equal_one_fit(
        seed: u64,
        cut in 1..59usize,
        has_ridge: bool,
        offset in prop::sample::select(&[0.0, 1e7][..]),
    ) {
        let table = Table::blobs(seed, (60, 4), 3, 1.0).map(|_, _, value| value + offset);
        // The rows are sorted by class, so that a part may lack a class.
        let table = table.select((0..3).flat_map(|class| (class..60).step_by(3)));
        let mut settings = Settings::new(Method::Lda).priors(Priors::Empirical);
        settings.shrinkage = has_ridge.then_some(Shrinkage::Fixed(0.3));

        let mut merged = summary_of(&table.select(0..cut));
        merged.merge(&summary_of(&table.select(cut..60))).unwrap();
        let found = table.probabilities(&merged.fit(&settings).unwrap());
        let expected = table.probabilities(&table.fit(&settings));
        assert_close(found.as_ref(), expected.as_ref(), 1e-10 + 1e-14 * offset, "batches");
    }
}

#[test]
fn sparse_rows_give_the_dense_model() {
    for (height, width) in [(200, 12), (30, 80)] {
        let blobs = Table::blobs(1, (height, width), 3, 1.0);
        let table = blobs.map(|_, _, value| value.max(0.7) - 0.7);
        let mut starts = vec![0];
        let mut columns = Vec::new();
        let mut values = Vec::new();
        for row in table.rows.row_iter() {
            for (column, &value) in (0..).zip(row.iter()) {
                if value != 0.0 {
                    columns.push(column);
                    values.push(value);
                }
            }
            starts.push(values.len());
        }
        let rows = SparseRows::new(&starts, &columns, &values, width).unwrap();
        let names = table.data().class_names().to_vec();
        let sparse = Data::from_rows(rows.into(), table.classes.clone(), names).unwrap();
        for settings in every_method() {
            let model = settings.fit(&sparse).unwrap().model;
            assert_eq!(model, table.fit(&settings), "{}", settings.method);
        }
    }
}

#[test]
fn a_method_that_weighs_every_pair_of_classes_refuses_too_many() {
    let table = Table::blobs(1, (40_000, 2), 20_000, 3.0);
    let error = table.try_fit(&Settings::new(Method::Tang)).unwrap_err();
    assert_mentions(error, &["every pair", "20000 classes"]);
    assert_eq!(table.fit(&Settings::new(Method::Lda)).class_names().len(), 20_000);
}
