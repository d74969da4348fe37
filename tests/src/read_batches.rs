//! A file gives the same rows, classes, roles and errors in batches as it does whole.

use crate::support::{labels, options, seeded};
use proptest::prelude::*;
use std::path::Path;
use swlda_io::{Dataset, Missing, ReadError, ReadOptions};

/// More rows than are judged at the start, so that a change can come after those.
const ROWS: usize = 2600;

/// What was read: the features' names, and each row's number, values and label.
type Contents = (Option<Vec<String>>, Vec<(usize, Vec<u64>, String)>);

fn contents(set: &Dataset) -> Contents {
    let rows = set.row_numbers.iter().zip(set.values.chunks(set.width)).zip(labels(set));
    let row = |((&number, values), label): ((&usize, &[f64]), &str)| {
        (number, values.iter().map(|value| value.to_bits()).collect(), label.to_string())
    };
    (set.feature_names.clone(), rows.map(row).collect())
}

fn in_batches(path: &Path, options: &ReadOptions) -> Result<(Contents, usize), ReadError> {
    let mut all = Contents::default();
    let mut renamed = Vec::new();
    let mut count = 0;
    swlda_io::read_in_batches(path, options, |set| {
        let (names, rows) = contents(&set);
        if set.starts_over {
            all.1.clear();
        }
        all.0 = names;
        all.1.extend(rows);
        renamed = set.renamed_classes;
        count += 1;
        Ok::<(), ReadError>(())
    })?;
    for (old, new) in renamed {
        all.1.iter_mut().filter(|row| row.2 == old).for_each(|row| row.2.clone_from(&new));
    }
    Ok((all, count))
}

/// A column's cells, which take turns, change at some rows.
fn runs(kinds: &'static [&'static [&'static str]]) -> impl Strategy<Value = Vec<&'static str>> {
    let run = (prop::sample::select(kinds), 0..ROWS);
    (prop::sample::select(kinds), prop::collection::vec(run, 0..3)).prop_map(
        |(first, mut later)| {
            later.sort_by_key(|&(_, start)| start);
            let cell = |row: usize| {
                let kind =
                    later.iter().rfind(|(_, start)| *start <= row).map_or(first, |run| run.0);
                kind[row % kind.len()]
            };
            (0..ROWS).map(cell).collect()
        },
    )
}

const LABELS: &[&[&str]] = &[
    &["+1", "-1"],
    &["1", "-1"],
    &["1.0", "2", "NA"],
    &["NA"],
    &[""],
    &["ash", "elm"],
    &["None", "ash"],
];
const VALUES: &[&[&str]] =
    &[&["0.5", "1.25", "7"], &["2.5", "0.1"], &[""], &["NA"], &["3.5", ""], &["word"]];

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn batches_read_what_memory_reads(
        labels in runs(LABELS),
        values in runs(VALUES),
        missing in prop::sample::select(&[Missing::Refuse, Missing::Drop][..]),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        let mut text = String::from("x,y,label\n");
        for (row, (value, label)) in values.iter().zip(labels).enumerate() {
            text += &format!("{:.3},{value},{label}\n", (row as f64).sin());
        }
        std::fs::write(&path, text).unwrap();

        let whole = swlda_io::read(&path, &options(|options| options.missing = missing));
        let parts = in_batches(&path, &options(|options| {
            options.missing = missing;
            options.size_limit = 50_000;
        }));
        prop_assert_eq!(parts.map(|(all, _)| all), whole.map(|set| contents(&set)));
    }
}

#[test]
fn a_declared_table_is_read_alike_in_batches() {
    let path = crate::support::data_path("cases/typed/flag-late.parquet");
    let dropping = options(|options| options.missing = Missing::Drop);
    let whole = swlda_io::read(&path, &dropping).unwrap();
    let mut limited = dropping.clone();
    limited.size_limit = 50_000;
    let (all, count) = in_batches(&path, &limited).unwrap();
    assert!(count > 3 && whole.row_count() == 500);
    assert_eq!(all, contents(&whole));
}
