//! A symmetric matrix of affinities in compressed sparse rows.

use rayon::prelude::*;

/// Each node's edges, stored in both directions, one node after another.
#[derive(Debug, Clone)]
pub(crate) struct Sparse {
    starts: Vec<usize>,
    targets: Vec<usize>,
    affinities: Vec<f64>,
}

impl Sparse {
    /// Takes each undirected edge once. Loops and edges of affinity 0 are left out.
    pub fn new(nodes: usize, edges: impl Iterator<Item = (usize, usize, f64)> + Clone) -> Self {
        let directed = edges
            .filter(|&(from, to, affinity)| from != to && affinity > 0.0)
            .flat_map(|(from, to, affinity)| [(from, to, affinity), (to, from, affinity)]);
        let mut starts = vec![0; nodes + 1];
        for (from, ..) in directed.clone() {
            starts[from + 1] += 1;
        }
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        let mut targets = vec![0; starts[nodes]];
        let mut affinities = vec![0.0; starts[nodes]];
        let mut next = starts.clone();
        for (from, to, affinity) in directed {
            targets[next[from]] = to;
            affinities[next[from]] = affinity;
            next[from] += 1;
        }
        Self { starts, targets, affinities }
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn edges_of(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let span = self.starts[node]..self.starts[node + 1];
        self.targets[span.clone()].iter().copied().zip(self.affinities[span].iter().copied())
    }

    pub fn multiply(&self, values: &[f64], out: &mut [f64]) {
        out.par_iter_mut().enumerate().with_min_len(2048).for_each(|(node, out)| {
            *out = self.edges_of(node).map(|(to, affinity)| affinity * values[to]).sum();
        });
    }
}
