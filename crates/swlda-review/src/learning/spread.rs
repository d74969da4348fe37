//! Spreads each answer to the rows around it, by the paper's saliency estimation.
//!
//! A graph is built only around a row that has an answer, so its cost does not grow with the table.

use crate::decision::{Answer, Decision};
use crate::learning::points::{Points, lowest};
use crate::learning::shortlists::Shortlists;
use std::collections::HashMap;
use swlda_core::Error;
use swlda_graph::{AffinityGraph, GraphKind, GraphSettings, Kernel, Monitor};
use swlda_numeric::vector::largest;

/// A graph has this many nodes, each of which is joined to this many neighbours.
const NODES: usize = 80;
const NEIGHBORS: usize = 6;
/// The prior of a row without an answer. The lower it is, the farther an answer reaches.
const UNANSWERED_PRIOR: f64 = 0.5;
/// The prior of the answered row, which takes nearly all its saliency.
const ANSWERED_PRIOR: f64 = 1e4;
/// An influence below this is not kept.
const LEAST_INFLUENCE: f32 = 0.005;
/// Votes are shares of their total influence plus this, so that a faint vote counts for little.
const ABSTENTION: f32 = 0.5;

/// Rows, each with an influence from 0 to 1.
type Influences = Vec<(u32, f32)>;

/// The rows that an answer about one row says something about, whatever that answer is.
pub(crate) struct Reach {
    /// On the graph of all rows.
    across: Influences,
    /// On the graph of the row's given class.
    within: Influences,
}

impl Reach {
    pub fn new(points: &Points, given: &[usize], row: usize) -> Result<Self, Error> {
        let distances = points.distances_from(row);
        let around = |is_node: &dyn Fn(usize) -> bool| {
            let others = (0..given.len()).filter(|&other| other != row && is_node(other));
            influences(points, row, lowest(others, NODES - 1, |other| distances[other].into()))
        };
        Ok(Self {
            across: around(&|_| true)?,
            within: around(&|other| given[other] == given[row])?,
        })
    }
}

/// With one prior everywhere, all `nodes` are equally salient. A large prior on the `answered` row
/// takes saliency from it and from those around it. The share that each loses is its influence.
fn influences(
    points: &Points,
    answered: usize,
    mut nodes: Vec<usize>,
) -> Result<Influences, Error> {
    if nodes.is_empty() {
        return Ok(Vec::new());
    }
    nodes.push(answered);
    let fill = |node: usize, out: &mut [f64]| {
        for (out, &value) in out.iter_mut().zip(points.of(nodes[node])) {
            *out = value.into();
        }
    };
    let settings =
        GraphSettings::default().kind(GraphKind::Knn).neighbors(NEIGHBORS).kernel(Kernel::Gaussian);
    let shape = (nodes.len(), points.width);
    let graph = AffinityGraph::from_rows(shape, fill, &settings, Monitor::default())?;
    let mut prior = vec![UNANSWERED_PRIOR; nodes.len()];
    prior[nodes.len() - 1] = ANSWERED_PRIOR;
    let saliency = swlda_saliency::estimate(&graph, &prior)?.probabilities;

    let undisturbed = largest(saliency.iter().copied());
    nodes.pop();
    let lost = |(row, kept): (usize, f64)| (row as u32, (1.0 - kept / undisturbed) as f32);
    Ok(nodes
        .into_iter()
        .zip(saliency)
        .map(lost)
        .filter(|&(_, lost)| lost > LEAST_INFLUENCE)
        .collect())
}

/// What the answers about other rows say of each row. A row's own answer has no part in it, so the
/// model can learn from the answered rows how far to trust the votes.
pub(crate) struct Votes {
    length: usize,
    /// For each row and candidate, the influence of the answers that named that class.
    for_candidates: Vec<f32>,
    /// For each row, the total influence from its class, and that times how much more often those
    /// labels were right than the audit expected.
    on_labels: Vec<[f32; 2]>,
}

impl Votes {
    pub fn new(
        decisions: &[Decision],
        reaches: &HashMap<usize, Reach>,
        shortlists: &Shortlists,
        given: &[usize],
    ) -> Self {
        let length = shortlists.length;
        let mut for_candidates = vec![0.0; given.len() * length];
        let mut on_labels = vec![[0.0; 2]; given.len()];
        for &Decision { row, answer, .. } in decisions {
            let Some(is_wrong) = answer.finds_error(given[row]) else { continue };
            let surprise = f32::from(!is_wrong) - shortlists.confidence(row);
            for &(other, influence) in &reaches[&row].within {
                let [total, surprises] = &mut on_labels[other as usize];
                *total += influence;
                *surprises += influence * surprise;
            }
            let Answer::Class(class) = answer else { continue };
            for &(other, influence) in &reaches[&row].across {
                let other = other as usize;
                for_candidates[other * length + shortlists.place(other, class)] += influence;
            }
        }
        Self { length, for_candidates, on_labels }
    }

    /// Each candidate's share of a row's votes.
    pub fn shares(&self, row: usize) -> impl Iterator<Item = f64> {
        let votes = &self.for_candidates[row * self.length..][..self.length];
        let scale = 1.0 / (ABSTENTION + votes.iter().sum::<f32>());
        votes.iter().map(move |vote| f64::from(vote * scale))
    }

    /// From −1 to 1, how much better the labels around a row in its class proved than expected.
    pub fn for_label(&self, row: usize) -> f64 {
        let [total, surprises] = self.on_labels[row];
        f64::from(surprises / (ABSTENTION + total))
    }
}
