use crate::arrays::{to_numpy, view};
use crate::{value_error, worker};
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use swlda::{Data, ModelFileError, Reason, RowScore, Settings};

/// The model metadata that records the labels' Python type.
const LABELS: &str = "python_labels";

#[pyclass(frozen, module = "swlda._native")]
pub struct Model(swlda::Model);

/// `changes` is JSON for the fields of the settings that differ from the defaults.
#[pyfunction]
pub fn fit<'py>(
    rows: PyReadonlyArray2<'py, f64>,
    labels: (PyReadonlyArray1<'py, usize>, Vec<String>),
    weights: Option<PyReadonlyArray1<'py, f64>>,
    feature_names: Option<Vec<String>>,
    changes: &str,
    threads: usize,
) -> PyResult<(Model, Option<Bound<'py, PyDict>>)> {
    let py = rows.py();
    let mut settings = serde_json::to_value(Settings::default()).map_err(value_error)?;
    for (field, value) in
        serde_json::from_str::<serde_json::Map<_, _>>(changes).map_err(value_error)?
    {
        settings[field] = value;
    }
    let settings: Settings = serde_json::from_value(settings).map_err(value_error)?;
    let mut data = Data::from_classes(view(&rows)?, labels.0.as_array().to_vec(), labels.1)
        .map_err(value_error)?;
    if let Some(weights) = weights {
        data = data.with_weights(weights.as_array().to_vec()).map_err(value_error)?;
    }
    if let Some(names) = feature_names {
        data = data.with_feature_names(names).map_err(value_error)?;
    }
    let fit = worker::run(py, threads, |monitor| settings.fit_monitored(&data, monitor))?;
    Ok((Model(fit.model), fit.scores.map(|scores| columns(py, &scores.rows)).transpose()?))
}

fn columns<'py>(py: Python<'py>, rows: &[RowScore]) -> PyResult<Bound<'py, PyDict>> {
    let (columns, each) = (PyDict::new(py), || rows.iter());
    columns.set_item("saliency", PyArray1::from_iter(py, each().map(|row| row.saliency)))?;
    columns.set_item("weight", PyArray1::from_iter(py, each().map(|row| row.weight)))?;
    columns.set_item("suspicion", PyArray1::from_iter(py, each().map(|row| row.suspicion)))?;
    columns.set_item(
        "suggested",
        PyArray1::from_iter(py, each().map(|row| row.suggested.map_or(-1, |class| class as isize))),
    )?;
    for reason in [Reason::WrongLabel, Reason::Outlier] {
        columns.set_item(
            reason.to_string(),
            PyArray1::from_iter(py, each().map(|row| row.reason == Some(reason))),
        )?;
    }
    Ok(columns)
}

#[pymethods]
impl Model {
    #[new]
    fn from_json(text: &str) -> PyResult<Self> {
        swlda::Model::from_json(text).map(Self).map_err(value_error)
    }

    /// Pickles as the model file, so that old pickles open as old files do.
    fn __getnewargs__(&self) -> (String,) {
        (self.0.to_json(),)
    }

    fn save(&self, path: std::path::PathBuf) -> PyResult<()> {
        self.0.save(path).map_err(|error| match error {
            ModelFileError::Io { ref cause, .. } => {
                std::io::Error::new(cause.kind(), error.to_string()).into()
            }
            _ => PyOSError::new_err(error.to_string()),
        })
    }

    fn finished(&self, labels: &str, transform_components: Option<usize>) -> PyResult<Self> {
        let components = transform_components.unwrap_or(self.0.transform_components());
        self.0
            .clone()
            .with_metadata(LABELS, labels)
            .with_transform_components(components)
            .map(Self)
            .map_err(value_error)
    }

    fn describe<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (facts, model, discriminant) = (PyDict::new(py), &self.0, self.0.discriminant());
        facts
            .set_item("settings", serde_json::to_string(model.settings()).map_err(value_error)?)?;
        facts.set_item("classes", model.class_names())?;
        facts.set_item("labels", model.metadata(LABELS))?;
        facts.set_item("features", model.feature_names())?;
        facts.set_item("components", model.transform_components())?;
        facts.set_item("approximated_classes", model.training().approximated_classes)?;
        facts.set_item("center", PyArray1::from_slice(py, discriminant.center()))?;
        facts.set_item("priors", PyArray1::from_slice(py, discriminant.priors()))?;
        facts.set_item("intercepts", discriminant.intercepts().into_pyarray(py))?;
        facts.set_item("ratios", discriminant.explained_variance_ratio().into_pyarray(py))?;
        facts.set_item("means", to_numpy(py, discriminant.class_means()))?;
        facts.set_item("scalings", to_numpy(py, discriminant.scalings()))?;
        facts.set_item("centroids", to_numpy(py, discriminant.centroids()))?;
        facts.set_item("sharpness", discriminant.sharpness())?;
        facts.set_item("shrinkage", discriminant.shrinkage())?;
        Ok(facts)
    }

    fn predict<'py>(
        &self,
        rows: PyReadonlyArray2<'py, f64>,
        threads: usize,
    ) -> PyResult<Bound<'py, PyArray1<usize>>> {
        let matrix = view(&rows)?;
        Ok(worker::run(rows.py(), threads, |_| self.0.predict_indices(matrix))?
            .into_pyarray(rows.py()))
    }

    fn apply<'py>(
        &self,
        operation: &str,
        rows: PyReadonlyArray2<'py, f64>,
        threads: usize,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let operation = match operation {
            "transform" => swlda::Model::transform,
            "predict_proba" => swlda::Model::predict_proba,
            "predict_log_proba" => swlda::Model::predict_log_proba,
            "decision_function" => swlda::Model::decision_function,
            other => return Err(value_error(format!("there is no operation {other:?}"))),
        };
        let matrix = view(&rows)?;
        Ok(to_numpy(
            rows.py(),
            worker::run(rows.py(), threads, |_| operation(&self.0, matrix))?.as_ref(),
        ))
    }
}
