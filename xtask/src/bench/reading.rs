//! Reading a large CSV file, beside pandas.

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
/// The two readers are close, so they take turns, and no busy moment of the machine decides.
const TURNS: usize = 9;

pub fn run(timer: &mut Timer, document: &mut Document) -> Result<()> {
    let folder = in_project("target/bench");
    fs::create_dir_all(&folder)?;
    let path = folder.join("table.csv");
    write_csv(&path)?;

    let mut ours = Vec::new();
    let mut theirs = Vec::new();
    for _ in 0..TURNS {
        ours.push(timer.ours(SHAPE, "swlda-io", &Job::Read(path.clone()))?);
        theirs.push(timer.pandas(SHAPE, &path)?);
    }

    let mut table = Table::new("reader", ["seconds", "peak memory over the matrix's"]);
    for (reader, mut turns) in [("`swlda-io`", ours), ("`pandas.read_csv`", theirs)] {
        turns.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        let median = turns[TURNS / 2];
        table.push(reader, [seconds(median.seconds), median.memory_over(SHAPE.bytes())]);
    }
    let megabytes = path.metadata()?.len() as f64 / 1e6;
    let caption =
        format!("A CSV file of {megabytes:.0} MB ({}); the median of {TURNS} turns.", SHAPE.name());
    document.table("reading", &caption, table);
    Ok(())
}

fn write_csv(path: &Path) -> Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    for feature in 0..SHAPE.features {
        write!(file, "x{feature},")?;
    }
    writeln!(file, "class")?;
    for (row, label) in SHAPE.generate().chunks(SHAPE.features).zip(SHAPE.labels()) {
        for value in row {
            write!(file, "{value:.6},")?;
        }
        writeln!(file, "c{label}")?;
    }
    Ok(file.flush()?)
}
