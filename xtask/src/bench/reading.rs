//! Reading a large table: as CSV beside pandas, and as Parquet beside pyarrow.

use super::seconds;
use super::shapes::Shape;
use super::timer::Timer;
use super::worker::Job;
use crate::document::{Document, Table};
use crate::in_project;
use anyhow::Result;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

const SHAPE: Shape = Shape::new(210_000, 50, 10);
/// The readers are close, so they take turns, and no busy moment of the machine decides.
const TURNS: usize = 5;

pub fn run(timer: &mut Timer, document: &mut Document) -> Result<()> {
    let folder = in_project("target/bench");
    fs::create_dir_all(&folder)?;
    let csv = folder.join("table.csv");
    write_csv(&csv, &SHAPE.generate(), SHAPE.features, &SHAPE.labels())?;
    timer.on_file(SHAPE, "write_parquet", &csv)?;
    let parquet = csv.with_extension("parquet");

    // Each has a name, a file, and a task of the peer unless it is ours.
    let readers = [
        ("CSV, `swlda-io`", &csv, None),
        ("CSV, `pandas.read_csv`", &csv, Some("read_csv")),
        ("Parquet, `swlda-io`", &parquet, None),
        ("Parquet, pyarrow to a NumPy matrix", &parquet, Some("read_matrix")),
        ("Parquet, pyarrow to its own columns", &parquet, Some("read_table")),
    ];
    let mut turns = readers.map(|_| Vec::new());
    for _ in 0..TURNS {
        for (turns, (name, path, task)) in turns.iter_mut().zip(readers) {
            turns.push(match task {
                Some(task) => timer.on_file(SHAPE, task, path)?,
                None => timer.ours(SHAPE, name, &Job::Read(path.clone()))?,
            });
        }
    }

    let mut table = Table::new("reader", ["seconds", "peak memory over the matrix's"]);
    for ((name, ..), mut turns) in readers.into_iter().zip(turns) {
        turns.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let median = turns[TURNS / 2];
        table.push(name, [seconds(median.seconds), median.memory_over(SHAPE.bytes())]);
    }
    let caption = format!(
        "A CSV file of {:.0} MB ({}), and the same as pandas writes it in Parquet; the median of \
         {TURNS} turns.",
        csv.metadata()?.len() as f64 / 1e6,
        SHAPE.name()
    );
    document.table("reading", &caption, table);
    Ok(())
}

/// Writes a row of `values` for each of the `labels`.
pub fn write_csv(path: &Path, values: &[f64], features: usize, labels: &[usize]) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    for feature in 0..features {
        write!(file, "x{feature},")?;
    }
    writeln!(file, "class")?;
    for (row, label) in values.chunks(features).zip(labels) {
        for value in row {
            write!(file, "{value:.6},")?;
        }
        writeln!(file, "c{label}")?;
    }
    Ok(file.flush()?)
}
