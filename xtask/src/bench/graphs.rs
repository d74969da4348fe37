//! The paper's method where its graphs cost most.

use super::shapes::Shape;
use super::timer::Timer;
use super::worker::Job;
use super::{beside, seconds};
use crate::document::{Document, Table};
use anyhow::Result;
use swlda::{GraphKind, Method, Settings};

/// Its classes are nearly the largest that get exact graphs unasked.
const EXACT: Shape = Shape::new(5000, 20, 3);
const WIDE: Shape = Shape::new(60_000, 784, 10);

pub fn run(timer: &mut Timer, document: &mut Document) -> Result<()> {
    let mut table = Table::new("graph", ["shape", "scikit-learn", "`swlda-42`", "kernel floor"]);
    for (name, graph, shape) in [("full", GraphKind::Full, EXACT), ("k-NN", GraphKind::Knn, WIDE)] {
        let theirs = timer.plain_lda(shape)?.seconds;
        let ours = timer.fit(shape, Settings::new(Method::Swlda42).graph(graph))?.seconds;
        let floor = match graph {
            GraphKind::Full => {
                beside(timer.ours(shape, "kernel floor", &Job::KernelFloor(shape))?.seconds, theirs)
            }
            _ => String::new(),
        };
        table.push(name, [shape.name(), seconds(theirs), beside(ours, theirs), floor]);
    }
    document.table(
        "graphs",
        "Seconds, beside scikit-learn's fastest plain LDA. The kernel floor is the time of one \
         square root and one exponential for each pair of rows in a class, with nothing stored.",
        table,
    );
    Ok(())
}
