//! Probabilistic saliency estimation, on points or on a given graph.

use crate::arrays::view;
use crate::{library_error, value_error, worker};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use swlda::Monitor;
use swlda::saliency::{AffinityGraph, GraphError, GraphSettings, Pse};

/// The probabilities, whether H was regularised, and the residual.
type Estimate<'py> = (Bound<'py, PyArray1<f64>>, bool, f64);

fn estimate<'py>(
    prior: PyReadonlyArray1<'py, f64>,
    threads: usize,
    graph: impl FnOnce(Monitor) -> Result<AffinityGraph, GraphError> + Send,
) -> PyResult<Estimate<'py>> {
    let values = prior.as_slice()?;
    let saliency = worker::run(prior.py(), threads, |monitor| {
        let graph = graph(monitor).map_err(|error| library_error(error.into()))?;
        Pse::default()
            .monitor(monitor)
            .estimate(&graph, values)
            .map_err(|error| library_error(error.into()))
    })?;
    Ok((saliency.probabilities.into_pyarray(prior.py()), saliency.regularized, saliency.residual))
}

#[pyfunction]
pub fn pse_points<'py>(
    points: PyReadonlyArray2<'py, f64>,
    prior: PyReadonlyArray1<'py, f64>,
    threads: usize,
    graph: &str,
    kernel: &str,
    neighbors: Option<usize>,
    exact: bool,
) -> PyResult<Estimate<'py>> {
    let points = view(&points)?;
    let mut settings = GraphSettings::default().exact(exact);
    settings.kind = serde_json::from_value(graph.into()).map_err(value_error)?;
    settings.kernel = serde_json::from_value(kernel.into()).map_err(value_error)?;
    settings.neighbors = neighbors;
    let fill = |row: usize, out: &mut [f64]| {
        out.iter_mut().zip(points.row(row).iter()).for_each(|(out, value)| *out = *value)
    };
    estimate(prior, threads, |monitor| {
        AffinityGraph::from_rows(points.shape(), fill, &settings, monitor)
    })
}

#[pyfunction]
pub fn pse_matrix<'py>(
    affinities: PyReadonlyArray2<'py, f64>,
    prior: PyReadonlyArray1<'py, f64>,
    threads: usize,
) -> PyResult<Estimate<'py>> {
    let affinities = view(&affinities)?;
    estimate(prior, threads, |_| AffinityGraph::from_matrix(affinities))
}

#[pyfunction]
pub fn pse_edges<'py>(
    nodes: usize,
    edges: Vec<(usize, usize, f64)>,
    prior: PyReadonlyArray1<'py, f64>,
    threads: usize,
) -> PyResult<Estimate<'py>> {
    estimate(prior, threads, |_| AffinityGraph::from_edges(nodes, edges))
}
