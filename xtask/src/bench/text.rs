//! The audit of many short texts.

use super::seconds;
use super::shapes::Shape;
use super::timer::Timer;
use super::worker::Job;
use crate::document::{Document, Table, decimal};
use anyhow::Result;

/// The features stand for the words of a text.
const SHAPES: [Shape; 2] = [Shape::new(10_000, 20, 10), Shape::new(100_000, 20, 10)];

pub fn run(timer: &mut Timer, document: &mut Document) -> Result<()> {
    let mut table = Table::new("texts", ["seconds", "peak memory in GB"]);
    for shape in SHAPES {
        let found = timer.ours(shape, "audit of text", &Job::AuditText(shape))?;
        let memory = decimal(found.peak_bytes.unwrap_or(f64::NAN) / 1e9, 2);
        table.push(shape.rows, [seconds(found.seconds), memory]);
    }
    let caption = "`audit` of made-up texts of 20 words in 10 classes. There is no peer.";
    document.table("text", caption, table);
    Ok(())
}
