//! Runs PSE on each class's own graph.

use crate::data::prepared::Prepared;
use crate::data::training::TrainingSet;
use crate::error::Error;
use crate::model::scores::{RowScore, RowScores};
use rayon::prelude::*;
use swlda_numeric::passes::in_parallel;
use swlda_numeric::vector::vectorized;
use swlda_saliency::graph::EXACT_LIMIT;
use swlda_saliency::{AffinityGraph, GraphKind, GraphSettings, Pse};

/// The exact graphs of two larger classes would not share the processor's cache.
const LIGHT_ROWS: usize = 1024;

/// Each row's saliency p, which sums to 1 within each class.
#[derive(Clone)]
pub(crate) struct ClassSaliency {
    pub probabilities: Vec<f64>,
    /// How many classes had their graph approximated.
    pub approximated: usize,
}

impl ClassSaliency {
    /// A saliency that is in proportion to `value(row)`, and uses no graph.
    pub fn proportional(set: &TrainingSet, value: impl Fn(usize) -> f64) -> Self {
        let totals = set.class_totals(&value);
        let shares =
            set.classes().iter().enumerate().map(|(row, &class)| value(row) / totals[class]);
        Self { probabilities: shares.collect(), approximated: 0 }
    }

    /// The scores that users see. `describe` fills in all but each row's saliency and weight.
    pub fn scores(
        &self,
        set: &TrainingSet,
        describe: impl Fn(usize, &mut RowScore) + Sync,
    ) -> RowScores {
        let score = |row: usize| {
            let saliency = self.probabilities[row];
            let weight = saliency * set.members()[set.classes()[row]].len() as f64;
            let mut score = RowScore { saliency, weight, ..RowScore::default() };
            describe(row, &mut score);
            score
        };
        let rows = (0..set.row_count()).into_par_iter().with_min_len(1 << 14).map(score);
        RowScores { rows: rows.collect(), approximated_classes: self.approximated }
    }

    /// Each row's saliency times its own weight, scaled to sum to 1 within each class.
    pub fn shares(&self, set: &TrainingSet) -> Vec<f64> {
        Self::proportional(set, |row| self.probabilities[row] * set.weight(row)).probabilities
    }
}

/// Equations 11 to 13, on each class's graph of equation 14: p = H⁻¹1, divided by its sum.
/// `smoothing` gives the strength of a class's graph against the prior.
pub(crate) fn class_saliency(
    prepared: &Prepared,
    prior: impl Fn(usize) -> f64 + Sync,
    settings: &GraphSettings,
    smoothing: impl Fn(&AffinityGraph) -> f64 + Sync,
) -> Result<ClassSaliency, Error> {
    let set = &prepared.set;
    let monitor = prepared.monitor;
    let one_class = |rows: &Vec<usize>| -> Result<(Vec<f64>, bool), Error> {
        let prior: Vec<f64> = rows.iter().map(|&row| prior(row)).collect();
        if prior.iter().all(|&value| value == prior[0]) {
            return Ok((vec![1.0 / rows.len() as f64; rows.len()], false));
        }
        let fill = |at: usize, out: &mut [f64]| {
            vectorized(
                #[inline(always)]
                || prepared.fill_features(rows[at], &mut Vec::new(), out),
            );
        };
        let shape = (rows.len(), prepared.feature_count());
        let graph = AffinityGraph::from_rows(shape, fill, settings, monitor)?;
        let saliency = Pse::default()
            .smoothing(smoothing(&graph))
            .monitor(monitor)
            .estimate(&graph, &prior)?;
        Ok((saliency.probabilities, graph.is_approximate()))
    };

    let mut result = ClassSaliency { probabilities: vec![0.0; set.row_count()], approximated: 0 };
    let mut done = 0;
    // Classes run side by side. One whose graph or points take much memory runs alone, and uses
    // every thread itself.
    let uses_landmarks =
        |rows| rows > EXACT_LIMIT && settings.kind == GraphKind::Full && !settings.exact;
    let is_light = |rows: &Vec<usize>| rows.len() <= LIGHT_ROWS || uses_landmarks(rows.len());
    for batch in set.members().chunk_by(|a, b| is_light(a) && is_light(b)) {
        monitor.report("class graphs", done, set.class_count())?;
        let outcomes = in_parallel(batch, one_class);
        for (rows, outcome) in batch.iter().zip(outcomes) {
            let (probabilities, approximate) = outcome?;
            for (&row, value) in rows.iter().zip(probabilities) {
                result.probabilities[row] = value;
            }
            result.approximated += usize::from(approximate);
        }
        done += batch.len();
    }
    monitor.report("class graphs", done, done)?;
    Ok(result)
}
