//! The time from a reviewer's answer to the next row.

use super::seconds;
use super::shapes::Shape;
use super::timer::Timer;
use super::worker::{EARLIER_ANSWERS, Job};
use crate::document::{Document, Table};
use anyhow::Result;

const SHAPES: [Shape; 4] = [
    Shape::new(10_000, 50, 10),
    Shape::new(10_000, 384, 77),
    Shape::new(100_000, 50, 10),
    Shape::new(1_000_000, 50, 10),
];

pub fn run(timer: &mut Timer, document: &mut Document) -> Result<()> {
    let mut table =
        Table::new("shape", ["to start", "for an answer", "peak memory over the input's"]);
    for shape in SHAPES {
        let found = timer.ours(shape, "review", &Job::Review(shape))?;
        let answer = found.predict_seconds.map_or(String::new(), seconds);
        table
            .push(shape.name(), [seconds(found.seconds), answer, found.memory_over(shape.bytes())]);
    }
    let caption = format!(
        "Seconds. An answer is the mean of 20 that follow {EARLIER_ANSWERS} others. It is saved \
         to the disk and learnt from, and the next row is found with its neighbours. \
         There is no peer."
    );
    document.table("review", &caption, table);
    Ok(())
}
