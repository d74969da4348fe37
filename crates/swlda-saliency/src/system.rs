//! The linear system that both solvers work on.

use swlda_graph::AffinityGraph;
use swlda_numeric::vector::largest;

/// H·p = 1, scaled to a unit diagonal: A·y = b, with A = S·H·S and p ∝ S·y. The scaling is the
/// Jacobi preconditioner, and keeps tiny affinities beside huge priors within range.
pub(crate) struct System<'a> {
    pub graph: &'a AffinityGraph,
    smoothing: f64,
    /// S = diag(H)^(−1/2).
    pub scale: Vec<f64>,
    /// The right-hand side b, scaled so that its largest entry is 1.
    pub right: Vec<f64>,
}

impl<'a> System<'a> {
    pub fn new(
        graph: &'a AffinityGraph,
        smoothing: f64,
        diagonal: impl Iterator<Item = f64>,
    ) -> Self {
        let scale: Vec<f64> = diagonal.map(|entry| entry.sqrt().recip()).collect();
        let top = largest(scale.iter().copied());
        let right = scale.iter().map(|entry| entry / top).collect();
        Self { graph, smoothing, scale, right }
    }

    pub fn len(&self) -> usize {
        self.scale.len()
    }

    /// The entries of A below its diagonal, as (row, column, value).
    pub fn lower_entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.graph.edges().map(|(from, to, affinity)| {
            (to, from, -(affinity * self.smoothing * self.scale[from]) * self.scale[to])
        })
    }

    /// A·y.
    pub fn multiply(&self, y: &[f64]) -> Vec<f64> {
        let scaled: Vec<f64> = y.iter().zip(&self.scale).map(|(y, scale)| y * scale).collect();
        let mut product = self.graph.multiply(&scaled);
        for ((pull, y), scale) in product.iter_mut().zip(y).zip(&self.scale) {
            *pull = y - *pull * self.smoothing * scale;
        }
        product
    }

    /// The largest error of an equation, relative to the size of its terms. `None` unless `y` is
    /// finite and non-negative, as the true solution is.
    pub fn residual(&self, y: &[f64]) -> Option<f64> {
        let terms = self.multiply(y).into_iter().zip(y).zip(&self.right);
        let mut worst: f64 = 0.0;
        for ((product, &y), right) in terms {
            let size = (2.0 * y - product + right).max(f64::MIN_POSITIVE);
            let error = (right - product).abs() / size;
            if !(y >= 0.0 && error.is_finite()) {
                return None;
            }
            worst = worst.max(error);
        }
        Some(worst)
    }

    /// Turns a solution `y` of the scaled system into probabilities that sum to 1.
    pub fn probabilities(&self, y: &[f64]) -> Vec<f64> {
        let shares = y.iter().zip(&self.right).map(|(y, scale)| y * scale);
        let total: f64 = shares.clone().sum();
        shares.map(|share| share / total).collect()
    }
}
