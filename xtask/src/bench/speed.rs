//! Fits, predictions and memory beside scikit-learn, and the searches beside their peers.

use super::measure::{self, Job, Measurement};
use super::shapes::{ORL, Shape};
use super::{Bench, memory_ratio, seconds};
use crate::document::row;
use anyhow::{Context, Result};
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

fn beside(ours: f64, theirs: f64) -> String {
    format!("{} ({:.1}×)", seconds(ours), theirs / ours)
}

impl Bench {
    fn fastest(&mut self, shape: Shape, solvers: &[&str]) -> Result<Measurement> {
        let found =
            solvers.iter().map(|solver| self.peer(shape, solver)).collect::<Result<Vec<_>>>()?;
        found
            .into_iter()
            .flatten()
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
            .context("every solver refused the data")
    }

    pub(super) fn speed(&mut self) -> Result<()> {
        let mut fits = vec![row(
            "shape",
            [
                "floor",
                "scikit-learn",
                "`lda`",
                "`swlda-42`",
                "scikit-learn `auto`",
                "`adaptive`",
                "with 9% wrong labels",
            ],
        )];
        let mut costs = vec![row(
            "shape",
            ["seconds to predict all rows", "memory: scikit-learn `auto`", "`lda`", "`adaptive`"],
        )];
        for shape in SHAPES {
            let floor = measure::ours(&Job::Floor(shape), self.threads)?;
            let (plain, shrunk) = (
                self.fastest(shape, &["svd", "lsqr", "eigen"])?,
                self.fastest(shape, &["lsqr+auto", "eigen+auto"])?,
            );
            let mut fit =
                |method, wrong_labels| self.fit(shape, Settings::new(method), wrong_labels);
            let [lda, paper, adaptive, noisy] = [
                fit(Method::Lda, false)?,
                fit(Method::Swlda42, false)?,
                fit(Method::Adaptive, false)?,
                fit(Method::Adaptive, true)?,
            ];
            fits.push(row(
                shape.name(),
                [
                    seconds(floor.seconds),
                    seconds(plain.seconds),
                    beside(lda.seconds, plain.seconds),
                    beside(paper.seconds, plain.seconds),
                    seconds(shrunk.seconds),
                    beside(adaptive.seconds, shrunk.seconds),
                    beside(noisy.seconds, shrunk.seconds),
                ],
            ));
            if shape.bytes() > 1e8
                && let Some((ours, theirs)) = adaptive.predict_seconds.zip(shrunk.predict_seconds)
            {
                costs.push(row(
                    shape.name(),
                    [beside(ours, theirs)].into_iter().chain(
                        [shrunk, lda, noisy].map(|found| memory_ratio(found, shape.bytes())),
                    ),
                ));
            }
        }
        self.document.table("fit", "Seconds to fit. In brackets, how many times as fast as the scikit-learn column to its left, which is the fastest of its solvers, without and with `shrinkage=\"auto\"`.", fits);
        self.document.table("memory", "Prediction, beside scikit-learn's; and peak memory while fitting over that of the input, the input included.", costs);
        Ok(())
    }

    /// The SVM would take hours on the largest shape.
    pub(super) fn searches(&mut self) -> Result<()> {
        let mut rows = vec![row("task", ["shape", "peer", "ours", "peak memory over the input's"])];
        let audits =
            [Shape::new(1000, 50, 5), Shape::new(5000, 384, 10), Shape::new(100_000, 384, 10)]
                .map(|shape| ("`audit`", shape, Some("cleanlab")));
        let kernels = [(Shape::new(5000, 50, 5), true), (Shape::new(100_000, 50, 10), false)]
            .map(|(shape, has_peer)| ("`adaptive-kernel`", shape, has_peer.then_some("svm")));
        for (task, shape, peer) in audits.into_iter().chain(kernels) {
            let job = if task == "`audit`" {
                Job::Audit(shape)
            } else {
                Job::Fit {
                    shape,
                    settings: Settings::new(Method::AdaptiveKernel),
                    wrong_labels: false,
                }
            };
            let ours = measure::ours(&job, self.threads)?;
            self.record(shape, task, Some(ours));
            let theirs = peer
                .map(|peer| self.peer(shape, peer))
                .transpose()?
                .flatten()
                .map(|found| found.seconds);
            let memory =
                if shape.bytes() > 1e7 { memory_ratio(ours, shape.bytes()) } else { String::new() };
            rows.push(row(
                task,
                [
                    shape.name(),
                    theirs.map(seconds).unwrap_or_default(),
                    theirs.map_or_else(
                        || seconds(ours.seconds),
                        |theirs| beside(ours.seconds, theirs),
                    ),
                    memory,
                ],
            ));
        }
        self.document.table("searches", "Seconds. The peer of `audit` is cleanlab on one untuned logistic regression in five folds; that of `adaptive-kernel` is an RBF SVM's grid of 16 settings in three folds.", rows);
        Ok(())
    }
}
