//! The audit judges a row by what the table says, and not by how it is written down.

use super::restated::{Change, Restated, assert_figures_close};
use super::samples::{Sample, cases, rings_or_blobs};
use crate::support::{Table, read_text};
use proptest::prelude::*;
use swlda::{Audit, Data, audit, matrix};

/// This allows for rounding, which the blend of the views magnifies.
const TOLERANCE: f64 = 1e-5;

fn assert_audit_ignores(change: Change, sample: Sample) {
    let table = sample.training();
    let restated = Restated::new(&table, change, sample.seed);
    let before = audit(&table.data()).unwrap();
    let after = audit(&restated.table.data()).unwrap();
    assert_eq!(after.separates, before.separates);

    let found = restated.in_original_order(&after.rows);
    assert_figures_close(&found, &before.rows, |row| row.suspicion, TOLERANCE, "suspicion");
    assert_figures_close(&found, &before.rows, |row| row.confidence, TOLERANCE, "confidence");
    for (found, expected) in found.iter().zip(&before.rows) {
        assert_eq!(found.verdict, expected.verdict);
        assert_eq!(found.class, restated.new_class(expected.class));
        assert_eq!(found.suggested, restated.new_class(expected.suggested));
    }
}

/// Writes the table as CSV, reads it back and audits that.
fn audit_of_saved(table: &Table) -> Audit {
    let mut text = String::new();
    for (row, class) in table.rows.row_iter().zip(&table.classes) {
        text.extend(row.iter().map(|value| format!("{value},")));
        text.push_str(&format!("class {class}\n"));
    }
    let set = read_text(&text, |_| ()).unwrap();
    let rows = matrix(&set.values, set.width).unwrap();
    audit(&Data::from_classes(rows, set.classes.clone(), set.class_names.clone()).unwrap()).unwrap()
}

proptest! {
    #![proptest_config(cases(16))]

    #[test]
    fn the_order_of_the_rows_does_not_matter(sample in rings_or_blobs()) {
        assert_audit_ignores(Change::RowOrder, sample);
    }

    #[test]
    fn the_names_of_the_classes_do_not_matter(sample in rings_or_blobs()) {
        assert_audit_ignores(Change::ClassNames, sample);
    }

    // The audit also looks at the unscaled features, so their relative units do matter.
    #[test]
    fn a_common_unit_does_not_matter(sample in rings_or_blobs()) {
        assert_audit_ignores(Change::CommonUnit, sample);
    }

    #[test]
    fn a_saved_table_gets_the_same_audit(sample in rings_or_blobs()) {
        let table = sample.training();
        prop_assert_eq!(audit_of_saved(&table), audit(&table.data()).unwrap());
    }
}
