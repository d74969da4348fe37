//! Probabilistic saliency estimation: its settings, and the choice of solver and of ridge.

use crate::conjugate::improve;
use crate::error::SaliencyError;
use crate::system::System;
use faer::MatRef;
use swlda_graph::{AffinityGraph, GraphSettings, Monitor};

/// The share of the mean diagonal that is added to a singular H.
const RIDGE: f64 = 0.01;
/// A prior below this share of a node's degree is lost to rounding.
const RESOLUTION: f64 = 1e-12;
/// A solution is accepted if no equation has a larger relative error than this.
const RESIDUAL_LIMIT: f64 = 1e-10;
/// Up to this many nodes, factorising is the faster way.
const DIRECT_LIMIT: usize = 200;
/// A graph that needs more steps than this has narrow necks, and so a cheap factor.
const QUICK_STEPS: usize = 400;
/// The most conjugate-gradient steps that are ever taken in one attempt.
const STEP_LIMIT: usize = 20_000;

/// How H·p = 1 is solved.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// Whichever should be faster, then the other if that fails.
    #[default]
    Auto,
    /// Cholesky factorisation, dense or sparse as the graph is.
    Cholesky,
    /// Conjugate gradients with a diagonal preconditioner.
    ConjugateGradients,
}

/// A probability for each node, and how it was found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Saliency {
    /// Finite, non-negative, and summing to 1.
    pub probabilities: Vec<f64>,
    /// Whether H was singular, or too nearly so, and its diagonal was raised.
    pub regularized: bool,
    /// The largest error of an equation, relative to the size of its terms.
    pub residual: f64,
    /// Conjugate-gradient steps taken.
    pub steps: usize,
}

/// The saliency of a graph's nodes, with the default [`Pse`]. Fails as [`Pse::estimate`] does.
pub fn estimate(graph: &AffinityGraph, prior: &[f64]) -> Result<Saliency, SaliencyError> {
    Pse::default().estimate(graph, prior)
}

/// The saliency of the rows of `points` on their heat-kernel graph. Fails as
/// [`AffinityGraph::from_points`] and [`Pse::estimate`] do.
pub fn estimate_points(
    points: MatRef<'_, f64>,
    prior: &[f64],
    settings: &GraphSettings,
) -> Result<Saliency, SaliencyError> {
    estimate(&AffinityGraph::from_points(points, settings)?, prior)
}

/// Settings for minimising pᵀHp under Σp = 1, where H = smoothing·(Deg − W) + diag(prior).
#[derive(Debug, Clone, Copy)]
pub struct Pse<'a> {
    solver: Solver,
    smoothing: f64,
    monitor: Monitor<'a>,
}

impl Default for Pse<'_> {
    fn default() -> Self {
        Self { solver: Solver::Auto, smoothing: 1.0, monitor: Monitor::default() }
    }
}

impl<'a> Pse<'a> {
    /// Sets the solver.
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// Sets the strength of the graph against the prior. The default, 1, is PSE as published.
    pub fn smoothing(self, smoothing: f64) -> Self {
        Self { smoothing, ..self }
    }

    /// Sets a callback that can cancel the work.
    pub fn monitor(self, monitor: Monitor<'a>) -> Self {
        Self { monitor, ..self }
    }

    /// The saliency of the nodes of `graph`, given one prior for each.
    ///
    /// # Errors
    /// If the prior has the wrong length or a negative or non-finite value, if the solver cannot
    /// reach a small residual, or on cancellation.
    pub fn estimate(
        &self,
        graph: &AffinityGraph,
        prior: &[f64],
    ) -> Result<Saliency, SaliencyError> {
        let nodes = graph.node_count();
        self.check(nodes, prior)?;
        if prior.iter().all(|&value| value == 0.0) {
            // (Deg − W + εI)·1 = ε·1, whatever the graph.
            let probabilities = vec![1.0 / nodes as f64; nodes];
            return Ok(Saliency { probabilities, regularized: true, residual: 0.0, steps: 0 });
        }
        let degrees: Vec<f64> = graph.degrees().iter().map(|sum| sum * self.smoothing).collect();
        let diagonal = degrees.iter().zip(prior).map(|(degree, prior)| degree + prior);
        if let Some(node) = diagonal.clone().position(|entry| !(2.0 * entry).is_finite()) {
            return Err(SaliencyError::Overflow { node });
        }
        let components =
            if self.smoothing > 0.0 { graph.components() } else { (0..nodes).collect() };
        let attempt = |prior: &[f64], regularized: bool| {
            let solved = self.solve(graph, &degrees, prior, &components)?;
            Ok::<_, SaliencyError>(solved.map(|saliency| Saliency { regularized, ..saliency }))
        };
        // Factorising proves nothing here: rounding lets many singular Laplacians through.
        let singular = component_means(&components, prior).contains(&0.0);
        let raised: Vec<f64> = if singular {
            let ridge = RIDGE * diagonal.map(|entry| entry / nodes as f64).sum::<f64>();
            prior.iter().map(|value| value + ridge.max(f64::MIN_POSITIVE)).collect()
        } else if let Some(saliency) = attempt(prior, false)? {
            return Ok(saliency);
        } else {
            prior.iter().zip(&degrees).map(|(value, degree)| value + RESOLUTION * degree).collect()
        };
        attempt(&raised, true)?.ok_or(SaliencyError::NotSolved { nodes })
    }

    fn check(&self, nodes: usize, prior: &[f64]) -> Result<(), SaliencyError> {
        let unusable = |value: &f64| !(value.is_finite() && *value >= 0.0);
        if prior.len() != nodes {
            Err(SaliencyError::PriorLength { found: prior.len(), nodes })
        } else if let Some(node) = prior.iter().position(unusable) {
            Err(SaliencyError::BadPrior { node, value: prior[node] })
        } else if unusable(&self.smoothing) {
            Err(SaliencyError::BadSmoothing(self.smoothing))
        } else {
            Ok(())
        }
    }

    /// Tries the solvers in turn, and returns the first accurate solution, if there is one.
    fn solve(
        &self,
        graph: &AffinityGraph,
        degrees: &[f64],
        prior: &[f64],
        components: &[usize],
    ) -> Result<Option<Saliency>, SaliencyError> {
        use Solver::{Auto, Cholesky, ConjugateGradients};
        let diagonal = degrees.iter().zip(prior).map(|(degree, prior)| degree + prior);
        let system = System::new(graph, self.smoothing, diagonal);
        let attempts: &[(Solver, usize)] = match self.solver {
            Auto if system.len() > DIRECT_LIMIT => &[
                (ConjugateGradients, QUICK_STEPS),
                (Cholesky, 0),
                (ConjugateGradients, STEP_LIMIT),
            ],
            Auto | Cholesky => &[(Cholesky, 0)],
            ConjugateGradients => &[(ConjugateGradients, STEP_LIMIT)],
        };
        let mut steps = 0;
        for &(solver, step_limit) in attempts {
            let solution = if solver == Cholesky {
                crate::direct::solve(&system)
            } else {
                let (mut solution, residual) = piecewise_constant_start(&system, prior, components);
                steps += improve(&system, &mut solution, residual, step_limit, self.monitor)?;
                Some(solution)
            };
            let Some(solution) = solution else { continue };
            let Some(residual) = system.residual(&solution) else { continue };
            let probabilities = system.probabilities(&solution);
            if residual <= RESIDUAL_LIMIT && probabilities.iter().all(|value| value.is_finite()) {
                return Ok(Some(Saliency { probabilities, regularized: false, residual, steps }));
            }
        }
        Ok(None)
    }
}

/// The best solution that is constant on each component, and its residual. Those are the directions
/// in which conjugate gradients would be slowest. The Laplacian of such a vector is 0, so the
/// residual needs no product with the graph.
fn piecewise_constant_start(
    system: &System,
    prior: &[f64],
    components: &[usize],
) -> (Vec<f64>, Vec<f64>) {
    let means = component_means(components, prior);
    let of_node = |node: usize| {
        let right = system.right[node];
        let scale = system.scale[node];
        let mean = means[components[node]];
        (right / scale / (scale * mean), right * (1.0 - prior[node] / mean))
    };
    (0..system.len()).map(of_node).unzip()
}

/// The mean of `values` over the nodes of each connected component.
fn component_means(components: &[usize], values: &[f64]) -> Vec<f64> {
    let component_count = components.iter().max().map_or(0, |last| last + 1);
    let mut sums = vec![0.0; component_count];
    let mut counts = vec![0.0; component_count];
    for (&component, value) in components.iter().zip(values) {
        sums[component] += value;
        counts[component] += 1.0;
    }
    sums.iter().zip(&counts).map(|(sum, count)| sum / count).collect()
}
