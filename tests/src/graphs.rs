//! The graph and saliency crates, used on their own.

use crate::support::{assert_close, assert_mentions, column, normal, seeded};
use faer::Mat;
use proptest::prelude::*;
use std::collections::BTreeSet;
use swlda_graph::{AffinityGraph, EXACT_LIMIT, GraphError, GraphKind, GraphSettings, Kernel};
use swlda_saliency::{Pse, SaliencyError, Solver, estimate, estimate_points};

fn knn() -> GraphSettings {
    GraphSettings::default().kind(GraphKind::Knn)
}

fn graphs_with_priors() -> impl Strategy<Value = (AffinityGraph, Vec<f64>)> {
    (any::<u64>(), prop::collection::vec(0.01..5.0, 2..40), any::<bool>()).prop_map(
        |(seed, prior, sparse)| {
            let settings = if sparse { knn() } else { GraphSettings::default() };
            (
                AffinityGraph::from_points(normal(seed, prior.len(), 3).as_ref(), &settings)
                    .unwrap(),
                prior,
            )
        },
    )
}

fn energy(graph: &AffinityGraph, prior: &[f64], p: &[f64]) -> f64 {
    let smoothness: f64 =
        graph.edges().map(|(i, j, affinity)| affinity * (p[i] - p[j]).powi(2)).sum();
    smoothness + p.iter().zip(prior).map(|(p, prior)| prior * p * p).sum::<f64>()
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn knn_graphs_equal_brute_force(
        seed: u64,
        rows in 2..80usize,
        width in 1..14usize,
        k in 1..6usize,
    ) {
        // Whole numbers make ties and copies. Up to 8 columns the search is kiddo's.
        let noise = normal(seed, rows, width);
        let points = Mat::from_fn(rows, width, |row, column| 1e9 + noise[(row, column)].round());
        let mut expected = BTreeSet::new();
        for i in 0..rows {
            let mut others: Vec<usize> = (0..rows).filter(|&j| j != i).collect();
            let squared_distance = |j: usize| (points.row(i) - points.row(j)).squared_norm_l2();
            others.sort_by_key(|&j| squared_distance(j).round() as u64);
            expected.extend(others.into_iter().take(k).map(|j| (i.min(j), i.max(j))));
        }
        let settings = knn().neighbors(k).kernel(Kernel::Gaussian);
        let graph = AffinityGraph::from_points(points.as_ref(), &settings).unwrap();
        prop_assert_eq!(graph.edges().map(|(i, j, _)| (i, j)).collect::<BTreeSet<_>>(), expected);
    }

    #[test]
    fn saliency_is_the_probability_vector_of_least_energy(
        (graph, prior) in graphs_with_priors(),
        seed: u64,
    ) {
        let p = estimate(&graph, &prior).unwrap().probabilities;
        prop_assert!(p.iter().all(|&p| p >= 0.0) && (p.iter().sum::<f64>() - 1.0).abs() < 1e-12);
        let step = normal(seed, p.len(), 1);
        let mean_step = step.sum() / p.len() as f64;
        for size in [-1e-5, 1e-5, 0.1] {
            let moved: Vec<f64> =
                (0..p.len()).map(|i| p[i] + size * (step[(i, 0)] - mean_step)).collect();
            prop_assert!(energy(&graph, &prior, &moved) > energy(&graph, &prior, &p));
        }
    }

    #[test]
    fn raising_a_prior_lowers_that_share(
        (graph, mut prior) in graphs_with_priors(),
        node: prop::sample::Index,
    ) {
        let node = node.index(prior.len());
        let before = estimate(&graph, &prior).unwrap();
        prior[node] += 1.0;
        prop_assert!(!before.regularized);
        let after = estimate(&graph, &prior).unwrap();
        prop_assert!(after.probabilities[node] < before.probabilities[node]);
    }

    #[test]
    fn solvers_and_a_trip_through_petgraph_agree((graph, prior) in graphs_with_priors()) {
        let solved_by = |solver| Pse::default().solver(solver).estimate(&graph, &prior).unwrap();
        let direct = solved_by(Solver::Cholesky);
        let iterative = solved_by(Solver::ConjugateGradients);
        let copy = AffinityGraph::from_petgraph(&graph.to_petgraph()).unwrap();
        let converted = estimate(&copy, &prior).unwrap();
        prop_assert!(direct.steps == 0 && iterative.steps > 0);
        for other in [iterative, converted] {
            assert_close(column(&other.probabilities), column(&direct.probabilities), 1e-10, "p");
        }
    }

    #[test]
    fn any_scale_gives_probabilities(
        seed: u64,
        rows in 1..260usize,
        scale in -150..150i32,
        strength in -200..200i32,
        sparse: bool,
    ) {
        let exponent = if seed % 2 == 0 { scale } else { scale / 30 };
        let points = faer::Scale(10f64.powi(exponent)) * normal(seed, rows, 2);
        let prior: Vec<f64> =
            (0..rows).map(|row| f64::from(row % 3 == 0) * 10f64.powi(strength)).collect();
        let settings = if sparse { knn() } else { GraphSettings::default() };
        let p = estimate_points(points.as_ref(), &prior, &settings).unwrap().probabilities;
        prop_assert!(p.iter().all(|&p| p >= 0.0) && (p.iter().sum::<f64>() - 1.0).abs() < 1e-9);
    }
}

#[test]
fn a_component_without_a_prior_is_regularised() {
    let graph = AffinityGraph::from_edges(4, [(0, 1, 1.0), (2, 3, 1.0)]).unwrap();
    assert!(estimate(&graph, &[1.0, 0.0, 0.0, 0.0]).unwrap().regularized);
    assert!(!estimate(&graph, &[1.0, 0.0, 0.0, 1.0]).unwrap().regularized);
    assert_eq!(
        estimate(&graph, &[0.0, -1.0, 0.0, 0.0]),
        Err(SaliencyError::BadPrior { node: 1, value: -1.0 })
    );
}

#[test]
fn large_graphs_are_approximated_closely() {
    let points = normal(1, EXACT_LIMIT + 500, 12);
    let prior: Vec<f64> = points.col(0).iter().map(|&value| 200.0 * value.max(0.0)).collect();
    for settings in [GraphSettings::default(), knn()] {
        let [approximate, exact] = [false, true].map(|exact| {
            let graph =
                AffinityGraph::from_points(points.as_ref(), &settings.exact(exact)).unwrap();
            assert_eq!(graph.is_approximate(), !exact);
            estimate(&graph, &prior).unwrap().probabilities
        });
        let moved: f64 = approximate.iter().zip(&exact).map(|(a, b)| (a - b).abs()).sum();
        let from_uniform: f64 = exact.iter().map(|p| (p - 1.0 / exact.len() as f64).abs()).sum();
        assert!(moved < 0.1 * from_uniform, "{moved} against {from_uniform}");
    }
}

#[test]
fn large_graphs_ignore_offset_and_units_and_name_a_bad_value() {
    let mut points = normal(2, EXACT_LIMIT + 700, 3);
    let settings = GraphSettings::default().kernel(Kernel::Gaussian);
    let degrees = |points: &Mat<f64>| {
        AffinityGraph::from_points(points.as_ref(), &settings).map(|graph| graph.degrees())
    };
    let expected = column(&degrees(&points).unwrap()).to_owned();
    for (scale, offset) in [(1e-200, 0.0), (1e200, 0.0), (1.0, 1e9)] {
        let moved = Mat::from_fn(points.nrows(), 3, |row, at| points[(row, at)] * scale + offset);
        assert_close(column(&degrees(&moved).unwrap()), expected.as_ref(), 1e-5, "degrees");
    }
    for row in [0, 1234, EXACT_LIMIT + 699] {
        let value = std::mem::replace(&mut points[(row, 1)], f64::NAN);
        assert_eq!(degrees(&points), Err(GraphError::NotFinite { row, column: 1 }));
        points[(row, 1)] = value;
    }
}

#[test]
fn an_exact_graph_that_cannot_fit_states_its_size() {
    let error = AffinityGraph::from_points(
        normal(1, 100_000, 1).as_ref(),
        &GraphSettings::default().exact(true),
    )
    .unwrap_err();
    assert!(matches!(error, GraphError::TooLarge { points: 100_000, .. }));
    assert_mentions(error, &["37.3 GiB"]);
}
