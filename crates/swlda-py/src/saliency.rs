use crate::arrays::view;
use crate::{value_error, worker};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use swlda::Monitor;
use swlda::saliency::{AffinityGraph, GraphError, GraphSettings, Pse};

/// The probabilities, whether H was regularised, and the residual.
type Estimate<'py> = (Bound<'py, PyArray1<f64>>, bool, f64);

fn estimate<'py>(
    prior: PyReadonlyArray1<'py, f64>,
    graph: impl FnOnce(Monitor) -> Result<AffinityGraph, GraphError> + Send,
) -> PyResult<Estimate<'py>> {
    let values = prior.as_slice()?;
    let saliency = worker::run(prior.py(), 0, |monitor| {
        Pse::default().monitor(monitor).estimate(&graph(monitor)?, values)
    })?;
    Ok((saliency.probabilities.into_pyarray(prior.py()), saliency.regularized, saliency.residual))
}

#[pyfunction]
pub fn pse_points<'py>(
    points: PyReadonlyArray2<'py, f64>,
    prior: PyReadonlyArray1<'py, f64>,
    graph: &str,
    kernel: &str,
    neighbors: Option<usize>,
    exact: bool,
) -> PyResult<Estimate<'py>> {
    let (points, mut settings) = (view(&points)?, GraphSettings::default().exact(exact));
    settings.kind = serde_json::from_value(graph.into()).map_err(value_error)?;
    settings.kernel = serde_json::from_value(kernel.into()).map_err(value_error)?;
    settings.neighbors = neighbors;
    let fill = |row: usize, out: &mut [f64]| {
        out.iter_mut().zip(points.row(row).iter()).for_each(|(out, value)| *out = *value)
    };
    estimate(prior, |monitor| AffinityGraph::from_rows(points.shape(), fill, &settings, monitor))
}

#[pyfunction]
pub fn pse_matrix<'py>(
    affinities: PyReadonlyArray2<'py, f64>,
    prior: PyReadonlyArray1<'py, f64>,
) -> PyResult<Estimate<'py>> {
    let affinities = view(&affinities)?;
    estimate(prior, |_| AffinityGraph::from_matrix(affinities))
}

#[pyfunction]
pub fn pse_edges<'py>(
    nodes: usize,
    edges: Vec<(usize, usize, f64)>,
    prior: PyReadonlyArray1<'py, f64>,
) -> PyResult<Estimate<'py>> {
    estimate(prior, |_| AffinityGraph::from_edges(nodes, edges))
}
