//! Properties that all methods share.

use super::overlapping_tables;
use crate::support::{Table, assert_close, every_method, seeded};
use proptest::prelude::*;
use swlda::{Data, Error, GraphKind, Model, Monitor, Settings, fit_each};

/// Draws up to eight rows of up to three features, in which every value is 0, 1 or 2.
fn tiny_tables() -> impl Strategy<Value = Table> {
    let row = (prop::array::uniform3(0..3u8), 0..3usize);
    (prop::collection::vec(row, 2..9), 1..4usize).prop_map(|(rows, width)| {
        let cells = rows.iter().flat_map(|(cells, _)| &cells[..width]);
        let values: Vec<f64> = cells.map(|&cell| cell.into()).collect();
        let classes: Vec<usize> = rows.iter().map(|&(_, class)| class).collect();
        Table::of(&values, &classes)
    })
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn reordering_rows_and_renaming_classes_changes_nothing(
        table in overlapping_tables(),
        is_knn: bool,
    ) {
        let reversed = table.select((0..table.classes.len()).rev());
        // These names sort the classes backwards.
        let name = |class: &usize| format!("class {}", 9 - class);
        let names: Vec<String> = reversed.classes.iter().map(name).collect();
        let renamed = Data::new(reversed.rows.as_ref(), &names).unwrap();
        let graph = if is_knn { GraphKind::Knn } else { GraphKind::Full };
        for settings in every_method() {
            let settings = settings.graph(graph);
            let found = table.probabilities(&settings.fit(&renamed).unwrap().model);
            let expected = table.probabilities(&table.fit(&settings));
            assert_close(found.reverse_cols(), expected.as_ref(), 1e-6, settings.method);
        }
    }

    #[test]
    fn saved_models_come_back_bit_for_bit(table in overlapping_tables()) {
        for settings in every_method() {
            let model = table.fit(&settings);
            let loaded = Model::from_json(&model.to_json()).unwrap();
            prop_assert_eq!(table.probabilities(&loaded), table.probabilities(&model));
            prop_assert_eq!(loaded, model);
        }
    }

    #[test]
    fn sharing_work_changes_no_model(table in overlapping_tables()) {
        let settings: Vec<Settings> = every_method().collect();
        let fits = fit_each(&table.data(), &settings, Monitor::default()).unwrap();
        prop_assert_eq!(fits.len(), settings.len());
        for (fit, settings) in fits.iter().zip(&settings) {
            prop_assert_eq!(&fit.model, &table.fit(settings));
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn tiny_tables_full_of_ties_give_probabilities_or_a_named_cause(
        table in tiny_tables(),
        standardize: bool,
    ) {
        for settings in every_method() {
            let settings = settings.standardize(standardize);
            match table.try_fit(&settings) {
                Ok(fit) => {
                    let total = table.probabilities(&fit.model).sum();
                    let rows = table.classes.len() as f64;
                    prop_assert!((total - rows).abs() < 1e-9, "{}", settings.method);
                }
                Err(Error::OneClass | Error::NoVaryingFeature | Error::SameMeans) => {}
                Err(other) => panic!("{}: {other}", settings.method),
            }
        }
    }
}
