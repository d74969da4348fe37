//! Fits, at once or in batches.

use crate::arrays::to_numpy;
use crate::labelled::Labelled;
use crate::model::Model;
use crate::{library_error, value_error, worker};
use numpy::{PyArray1, PyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use swlda::{Error, Reason, RowScore, Settings};

/// `changes` is JSON for the fields of the settings that differ from the defaults.
pub fn parse_settings(changes: &str) -> PyResult<Settings> {
    let mut settings = serde_json::to_value(Settings::default()).map_err(value_error)?;
    for (field, value) in
        serde_json::from_str::<serde_json::Map<_, _>>(changes).map_err(value_error)?
    {
        settings[field] = value;
    }
    serde_json::from_value(settings).map_err(value_error)
}

/// The model, the scores of the rows, and whether any feature varies. If none does, the model gives
/// the priors.
#[pyfunction]
pub fn fit<'py>(
    py: Python<'py>,
    labelled: Labelled<'py>,
    changes: &str,
    threads: usize,
) -> PyResult<(Model, Option<Bound<'py, PyDict>>, bool)> {
    let settings = parse_settings(changes)?.fill_missing(labelled.fills_missing);
    let data = labelled.data()?;
    let placed = labelled.error_placer();
    let (model, scores, varies) = worker::run(py, threads, |monitor| {
        let outcome = match settings.fit_monitored(&data, monitor) {
            Err(Error::NoVaryingFeature) => {
                settings.fit_priors(&data).map(|model| (model, None, false))
            }
            fit => fit.map(|fit| (fit.model, fit.scores, true)),
        };
        outcome.map_err(placed).map_err(library_error)
    })?;
    Ok((Model(model), scores.map(|scores| columns(py, &scores.rows)).transpose()?, varies))
}

pub fn columns<'py>(py: Python<'py>, rows: &[RowScore]) -> PyResult<Bound<'py, PyDict>> {
    let columns = PyDict::new(py);
    let each = || rows.iter();
    columns.set_item("saliency", PyArray1::from_iter(py, each().map(|row| row.saliency)))?;
    columns.set_item("weight", PyArray1::from_iter(py, each().map(|row| row.weight)))?;
    columns.set_item("suspicion", PyArray1::from_iter(py, each().map(|row| row.suspicion)))?;
    columns.set_item(
        "suggested",
        PyArray1::from_iter(py, each().map(|row| row.suggested.map_or(-1, |class| class as isize))),
    )?;
    let flagged = |reason| {
        each().enumerate().filter(move |(_, row)| row.reason == Some(reason)).map(|(at, _)| at)
    };
    let reasons = [Reason::WrongLabel, Reason::Outlier]
        .map(|reason| (reason.to_string(), PyArray1::from_iter(py, flagged(reason))));
    columns.set_item("reasons", reasons)?;
    Ok(columns)
}

#[pyclass(frozen, module = "swlda._native")]
pub struct Summary(pub swlda::Summary);

#[pymethods]
impl Summary {
    #[new]
    fn from_json(text: &str) -> PyResult<Self> {
        serde_json::from_str(text).map(Self).map_err(value_error)
    }

    fn __getnewargs__(&self) -> PyResult<(String,)> {
        Ok((serde_json::to_string(&self.0).map_err(value_error)?,))
    }

    #[staticmethod]
    fn of<'py>(py: Python<'py>, labelled: Labelled<'py>, threads: usize) -> PyResult<Self> {
        let data = labelled.data()?;
        let mut summary = swlda::Summary::new(data.rows().width()).map_err(library_error)?;
        worker::run(py, threads, |monitor| summary.update(&data, monitor).map_err(library_error))?;
        Ok(Self(summary))
    }

    fn merged(&self, py: Python<'_>, other: &Self, threads: usize) -> PyResult<Self> {
        let mut summary = self.0.clone();
        worker::run(py, threads, |_| summary.merge(&other.0).map_err(library_error))?;
        Ok(Self(summary))
    }

    /// `None` while the rows are too few or too alike for any model.
    fn fit(
        &self,
        py: Python<'_>,
        class_names: Vec<String>,
        changes: &str,
        threads: usize,
    ) -> PyResult<Option<Model>> {
        let settings = parse_settings(changes)?;
        worker::run(py, threads, |_| {
            match self
                .0
                .clone()
                .with_class_order(class_names)
                .and_then(|summary| summary.fit(&settings))
            {
                Err(
                    Error::NoRows | Error::OneClass | Error::NoVaryingFeature | Error::SameMeans,
                ) => Ok(None),
                model => model.map(|model| Some(Model(model))).map_err(library_error),
            }
        })
    }

    fn covariance<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray2<f64>> {
        to_numpy(py, self.0.statistics().covariance().as_ref())
    }
}
