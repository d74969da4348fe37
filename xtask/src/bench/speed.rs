//! Fit, predict and memory on the four main shapes.

use super::measure::{self, Job, Measurement};
use super::shapes::{ORL, Shape};
use super::{Bench, memory_ratio, seconds};
use crate::document::row;
use anyhow::{Context, Result};
use swlda::{Method, Settings};

const SHAPES: [Shape; 4] =
    [ORL, Shape::new(2414, 1024, 38), Shape::new(60_000, 784, 10), Shape::new(1_000_000, 50, 10)];
const SOLVERS: [(&str, &str); 4] = [
    ("svd", "`svd`, its default"),
    ("lsqr", "`lsqr`"),
    ("eigen", "`eigen`"),
    ("auto", "`shrinkage=\"auto\"`"),
];

/// Everything measured on one shape.
struct Column {
    shape: Shape,
    floor: f64,
    peers: Vec<Option<Measurement>>,
    ours: Vec<Measurement>,
}

/// Each method, and whether some of its labels are wrong.
fn subjects() -> impl Iterator<Item = (Method, bool)> {
    Method::ALL.iter().map(|&method| (method, false)).chain([(Method::Adaptive, true)])
}

fn name((method, wrong_labels): (Method, bool)) -> String {
    format!("`{method}`{}", if wrong_labels { ", 9% wrong labels" } else { "" })
}

impl Column {
    /// The time of the peer that a method stands in for.
    fn rival(&self, method: Method) -> Option<f64> {
        let rivals = match method {
            Method::Adaptive => &self.peers[3..],
            _ if method.has_saliency() => &self.peers[..1],
            _ => &self.peers[..3],
        };
        rivals.iter().flatten().map(|peer| peer.seconds).reduce(f64::min)
    }
}

impl Bench {
    fn column(&mut self, shape: Shape) -> Result<Column> {
        let floor = measure::ours(&Job::Floor(shape), self.threads)?;
        self.record(shape, "floor", Some(floor));
        let peers =
            SOLVERS.iter().map(|solver| self.peer(shape, solver.0)).collect::<Result<_>>()?;
        let ours = subjects()
            .map(|(method, wrong_labels)| self.fit(shape, Settings::new(method), wrong_labels))
            .collect::<Result<_>>();
        Ok(Column { shape, floor: floor.seconds, peers, ours: ours.with_context(|| shape.name())? })
    }

    pub(super) fn speed(&mut self) -> Result<()> {
        let columns =
            SHAPES.into_iter().map(|shape| self.column(shape)).collect::<Result<Vec<_>>>()?;
        let line = |first: &str, cell: &dyn Fn(&Column) -> Option<String>| {
            row(first, columns.iter().map(|column| cell(column).unwrap_or_else(|| "fails".into())))
        };
        let header = || line("", &|column| Some(column.shape.name()));

        let mut fits = vec![header(), line("floor", &|column| Some(seconds(column.floor)))];
        for (at, (_, solver)) in SOLVERS.iter().enumerate() {
            fits.push(line(&format!("scikit-learn {solver}"), &|column| {
                Some(seconds(column.peers[at]?.seconds))
            }));
        }
        for (at, subject) in subjects().enumerate() {
            fits.push(line(&name(subject), &|column| {
                let ours = column.ours[at].seconds;
                Some(format!("{} ({:.1}×)", seconds(ours), column.rival(subject.0)? / ours))
            }));
        }
        let caption = "Seconds to fit. In brackets, how many times faster than scikit-learn: than its fastest solver for the baselines, \
                       its default for `swlda-ij`, and `shrinkage=\"auto\"` for `adaptive`.";
        self.document.table("fit", caption, fits);

        let theirs = |column: &Column| {
            column.peers.iter().flatten().filter_map(|peer| peer.predict_seconds).reduce(f64::min)
        };
        let ours = |column: &Column| {
            Some(format!(
                "{} ({:.1}×)",
                seconds(column.ours[0].predict_seconds?),
                theirs(column)? / column.ours[0].predict_seconds?
            ))
        };
        let predictions = [
            header(),
            line("scikit-learn, its best", &|column| theirs(column).map(seconds)),
            line("ours", &ours),
        ];
        self.document.table(
            "predict",
            "Seconds to predict all the rows. Every method predicts with the same code.",
            predictions,
        );

        let mut memory = vec![
            header(),
            line("scikit-learn `svd`", &|column| {
                Some(memory_ratio(column.peers[0]?, column.shape.bytes()))
            }),
        ];
        for (at, subject) in subjects().enumerate().filter(|(_, subject)| {
            [Method::Lda, Method::Swlda42, Method::Adaptive].contains(&subject.0)
        }) {
            memory.push(line(&name(subject), &|column| {
                Some(memory_ratio(column.ours[at], column.shape.bytes()))
            }));
        }
        self.document.table(
            "memory",
            "Peak memory while fitting over that of the input, the input included.",
            memory,
        );
        Ok(())
    }
}
