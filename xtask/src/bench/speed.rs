//! Fits, predictions and memory beside scikit-learn's LDA.

use super::shapes::{ORL, Shape};
use super::timer::Timer;
use super::worker::Job;
use super::{beside, seconds};
use crate::document::{Document, Table};
use anyhow::Result;
use swlda::{Method, Settings};

const SHAPES: [Shape; 8] = [
    Shape::new(100, 32, 2),
    Shape::new(200, 300, 2),
    ORL,
    Shape::new(5000, 20, 3),
    Shape::new(3000, 384, 77),
    Shape::new(60_000, 784, 10),
    Shape { single: true, ..Shape::new(100_000, 384, 10) },
    Shape::new(1_000_000, 50, 10),
];
/// Prediction and memory are reported for inputs of more than this many bytes.
const LARGE_INPUT: f64 = 1e8;

pub fn run(timer: &mut Timer, document: &mut Document) -> Result<()> {
    let fit_columns = [
        "floor",
        "scikit-learn",
        "`lda`",
        "`swlda-42`",
        "scikit-learn `auto`",
        "`adaptive`",
        "with 9% wrong labels",
    ];
    let memory_columns =
        ["seconds to predict all rows", "memory: scikit-learn `auto`", "`lda`", "`adaptive`"];
    let mut fit_table = Table::new("shape", fit_columns);
    let mut memory_table = Table::new("shape", memory_columns);

    for shape in SHAPES {
        let floor = timer.ours(shape, "floor", &Job::Floor(shape))?;
        let plain_peer = timer.plain_lda(shape)?;
        let shrunk_peer = timer.fastest(shape, &["lsqr+auto", "eigen+auto"])?;
        let lda = timer.fit(shape, Settings::new(Method::Lda))?;
        let swlda = timer.fit(shape, Settings::new(Method::Swlda42))?;
        let adaptive = timer.fit(shape, Settings::new(Method::Adaptive))?;
        let job = Job::Fit { shape, settings: Settings::new(Method::Adaptive), wrong_labels: true };
        let with_wrong_labels = timer.ours(shape, "adaptive, wrong labels", &job)?;

        let times = [
            seconds(floor.seconds),
            seconds(plain_peer.seconds),
            beside(lda.seconds, plain_peer.seconds),
            beside(swlda.seconds, plain_peer.seconds),
            seconds(shrunk_peer.seconds),
            beside(adaptive.seconds, shrunk_peer.seconds),
            beside(with_wrong_labels.seconds, shrunk_peer.seconds),
        ];
        fit_table.push(shape.name(), times);
        if shape.bytes() > LARGE_INPUT
            && let Some((ours, theirs)) = adaptive.predict_seconds.zip(shrunk_peer.predict_seconds)
        {
            let memory =
                [shrunk_peer, lda, with_wrong_labels].map(|fit| fit.memory_over(shape.bytes()));
            memory_table.push(shape.name(), [beside(ours, theirs)].into_iter().chain(memory));
        }
    }
    document.table(
        "fit",
        "Seconds to fit. In brackets, how many times as fast as the scikit-learn column to its \
         left, which is the fastest of its solvers, without and with `shrinkage=\"auto\"`.",
        fit_table,
    );
    document.table(
        "memory",
        "Prediction, beside scikit-learn's; and peak memory while fitting over that of the input, \
         the input included.",
        memory_table,
    );
    Ok(())
}
