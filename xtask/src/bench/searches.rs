//! `audit` beside cleanlab, and `adaptive-kernel` beside an SVM's grid search.

use super::shapes::Shape;
use super::timer::Timer;
use super::worker::{Job, Measurement};
use super::{beside, seconds};
use crate::document::{Document, Table};
use anyhow::Result;
use swlda::{Method, Settings};

const AUDIT_SHAPES: [Shape; 4] = [
    Shape::new(1000, 50, 5),
    Shape::new(5000, 384, 10),
    Shape::new(100_000, 384, 10),
    Shape::new(1_000_000, 50, 10),
];
const KERNEL_SHAPES: [Shape; 2] = [Shape::new(5000, 50, 5), Shape::new(100_000, 50, 10)];
/// On the larger shape the SVM would take hours.
const MOST_SVM_ROWS: usize = 5000;
/// Memory is reported for inputs of more than this many bytes.
const LARGE_INPUT: f64 = 1e7;

pub fn run(timer: &mut Timer, document: &mut Document) -> Result<()> {
    let mut table = Table::new("task", ["shape", "peer", "ours", "peak memory over the input's"]);
    for shape in AUDIT_SHAPES {
        let ours = timer.ours(shape, "audit", &Job::Audit(shape))?;
        let theirs = timer.peer(shape, "cleanlab")?;
        table.push("`audit`", cells(shape, ours, theirs));
    }
    for shape in KERNEL_SHAPES {
        let ours = timer.fit(shape, Settings::new(Method::AdaptiveKernel))?;
        let theirs = if shape.rows <= MOST_SVM_ROWS { timer.peer(shape, "svm")? } else { None };
        table.push("`adaptive-kernel`", cells(shape, ours, theirs));
    }
    document.table(
        "searches",
        "Seconds. The peer of `audit` is cleanlab on one untuned logistic regression in five \
         folds; that of `adaptive-kernel` is an RBF SVM's grid of 16 settings in three folds.",
        table,
    );
    Ok(())
}

fn cells(shape: Shape, ours: Measurement, theirs: Option<Measurement>) -> [String; 4] {
    let is_large = shape.bytes() > LARGE_INPUT;
    let memory = if is_large { ours.memory_over(shape.bytes()) } else { String::new() };
    match theirs {
        Some(theirs) => {
            [shape.name(), seconds(theirs.seconds), beside(ours.seconds, theirs.seconds), memory]
        }
        None => [shape.name(), String::new(), seconds(ours.seconds), memory],
    }
}
