use crate::support::*;
use proptest::prelude::*;
use swlda::{Data, Method, Monitor, Priors, Settings, Shrinkage, SparseRows, Summary};

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn merged_summaries_equal_one_fit(seed: u64, cut in 1..59usize, ridge: bool, offset in prop::sample::select(&[0.0, 1e7][..])) {
        let table = Table::blobs(seed, (60, 4), 3, 1.0).map(|_, _, value| value + offset);
        let table = table.select((0..3).flat_map(|class| (class..60).step_by(3)));
        let mut settings = Settings::new(Method::Lda).priors(Priors::Empirical);
        settings.shrinkage = ridge.then_some(Shrinkage::Fixed(0.3));
        let [mut first, second] = [0..cut, cut..60].map(|rows| {
            let mut summary = Summary::new(4).unwrap();
            summary.update(&table.select(rows).data(), Monitor::default()).unwrap();
            serde_json::from_str::<Summary>(&serde_json::to_string(&summary).unwrap()).unwrap()
        });
        first.merge(&second).unwrap();
        let [parts, whole] = [first.fit(&settings).unwrap(), table.fit(&settings)];
        let [parts, whole] = [parts, whole].map(|model| table.probabilities(&model));
        assert_close(parts.as_ref(), whole.as_ref(), 1e-10 + 1e-14 * offset, "batches");
    }
}

#[test]
fn sparse_rows_give_the_dense_model() {
    for shape in [(200, 12), (30, 80)] {
        let table = Table::blobs(1, shape, 3, 1.0).map(|_, _, value| value.max(0.7) - 0.7);
        let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
        for row in table.rows.row_iter() {
            for (column, &value) in (0..).zip(row.iter()).filter(|cell| *cell.1 != 0.0) {
                columns.push(column);
                values.push(value);
            }
            starts.push(values.len());
        }
        let rows = SparseRows::new(&starts, &columns, &values, shape.1).unwrap().into();
        let data =
            Data::from_rows(rows, table.classes.clone(), table.data().class_names().to_vec())
                .unwrap();
        for settings in Method::every().map(Settings::new) {
            assert_eq!(
                settings.fit(&data).unwrap().model,
                table.fit(&settings),
                "{}",
                settings.method
            );
        }
    }
}

#[test]
fn a_method_that_weighs_every_pair_of_classes_refuses_too_many() {
    let table = Table::blobs(1, (40_000, 2), 20_000, 3.0);
    assert_mentions(
        table.try_fit(&Settings::new(Method::Tang)).unwrap_err(),
        &["every pair", "20000 classes"],
    );
    assert_eq!(table.fit(&Settings::new(Method::Lda)).class_names().len(), 20_000);
}
