//! Fits in passes. Passes, tallies and scorers travel between processes as bytes.

use crate::fitting::{Summary, columns, parse_settings};
use crate::labelled::Labelled;
use crate::model::Model;
use crate::{library_error, value_error, worker};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use serde::Serialize;
use serde::de::DeserializeOwned;
use swlda::{Error, Pass, RowScorer, Tally};

/// A tally holds a sample of rows, which as JSON would be several times as large and as slow.
fn encode(value: &impl Serialize) -> PyResult<Vec<u8>> {
    rmp_serde::to_vec_named(value).map_err(value_error)
}

fn decode<T: DeserializeOwned>(bytes: &[u8]) -> PyResult<T> {
    rmp_serde::from_slice(bytes).map_err(value_error)
}

/// Restates an error of a batch in terms of the whole table.
fn in_table(error: Error, first_row: usize) -> PyErr {
    library_error(error.relocated(|row| first_row + row, |column| column))
}

/// The rows in the sample of a table with this many features.
#[pyfunction]
pub fn sample_rows(width: usize) -> usize {
    swlda::internal::sample_rows(width)
}

/// Whether a fit with these settings can be made in passes.
#[pyfunction]
pub fn fits_in_passes(changes: &str) -> PyResult<bool> {
    Ok(parse_settings(changes)?.fits_in_passes())
}

/// The tally of one batch. It takes one thread, since the cluster supplies the parallelism.
#[pyfunction]
pub fn tally<'py>(
    py: Python<'py>,
    pass: &[u8],
    labelled: Labelled<'py>,
    first_row: usize,
) -> PyResult<Vec<u8>> {
    let data = labelled.data()?;
    worker::run(py, 1, |monitor| {
        let tally = decode::<Pass>(pass)?.tally(&data, first_row, monitor);
        encode(&tally.map_err(|error| in_table(error, first_row))?)
    })
}

#[pyfunction]
pub fn merge_tallies(py: Python<'_>, first: &[u8], second: &[u8]) -> PyResult<Vec<u8>> {
    worker::run(py, 1, |_| {
        let mut total: Tally = decode(first)?;
        total.merge(decode(second)?).map_err(library_error)?;
        encode(&total)
    })
}

/// The scores of one batch's rows.
#[pyfunction]
pub fn row_scores<'py>(
    py: Python<'py>,
    scorer: &[u8],
    labelled: Labelled<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let data = labelled.data()?;
    let scores = worker::run(py, 1, |monitor| {
        decode::<RowScorer>(scorer)?.scores(&data, monitor).map_err(library_error)
    })?;
    columns(py, &scores)
}

/// Why a fit in passes failed.
struct Failure(PyErr);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(library_error(error))
    }
}

/// The model, the summary of the first pass, and the scorer if there is one. `read` is given each
/// pass, and returns its tally and the classes' names in order.
#[pyfunction]
pub fn fit_in_passes(
    py: Python<'_>,
    read: Py<PyAny>,
    changes: &str,
    threads: usize,
) -> PyResult<(Model, Option<Summary>, Option<Vec<u8>>)> {
    let settings = parse_settings(changes)?;
    let answer = |py: Python<'_>, pass: Vec<u8>| -> PyResult<(Vec<u8>, Vec<String>)> {
        let (tally, names): (Bound<PyBytes>, _) = read.bind(py).call1((pass,))?.extract()?;
        Ok((tally.as_bytes().to_vec(), names))
    };
    worker::run_asking(py, threads, answer, |monitor, ask| {
        let mut summary = None;
        let mut read = |pass: &Pass| {
            let (tally, names) = ask(encode(pass)?)?;
            let tally = decode::<Tally>(&tally)?.with_class_order(names).map_err(library_error)?;
            summary.get_or_insert_with(|| Summary(tally.summary().clone()));
            Ok(tally)
        };
        let fit = settings.fit_in_passes(|pass| read(pass).map_err(Failure), monitor);
        let fit = fit.map_err(|Failure(error)| error)?;
        Ok((Model(fit.model), summary, fit.scorer.as_ref().map(encode).transpose()?))
    })
}
