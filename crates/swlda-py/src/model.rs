//! A fitted model.

use crate::arrays::{Features, to_numpy};
use crate::frames::{Frame, levels_of};
use crate::{cautions, file_error, frame_error, library_error, value_error, worker};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray1, PyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use swlda::{Output, Unskewing};

/// So few rows are not worth waking a thread for.
const FEW_ROWS: usize = 32;
/// The model metadata that records the labels' Python type.
const LABELS: &str = "python_labels";

#[pyclass(frozen, module = "swlda._native")]
pub struct Model(pub swlda::Model);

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
        swlda::write_atomically(&path, |file| file.write_all(self.0.to_json().as_bytes()))
            .map_err(|cause| file_error(&path, &cause))
    }

    /// The model with the record of its labels, and with `transform` narrowed if that is asked.
    fn finished(&self, labels: &str, transform_components: Option<usize>) -> PyResult<Self> {
        let components = transform_components.unwrap_or(self.0.transform_components());
        self.0
            .clone()
            .with_metadata(LABELS, labels)
            .with_transform_components(components)
            .map(Self)
            .map_err(value_error)
    }

    fn cautions(&self) -> Vec<cautions::Worded> {
        cautions::about_model(&self.0)
    }

    /// Whether the model was fitted by the estimator, and not by the command or in Rust.
    fn is_from_python(&self) -> bool {
        self.0.metadata(LABELS).is_some()
    }

    /// How many columns the training table had, if the model records that.
    fn table_width(&self) -> Option<usize> {
        self.0.feature_columns().map(<[bool]>::len)
    }

    fn encode<'py>(&self, py: Python<'py>, frame: &Frame) -> PyResult<Bound<'py, PyArray2<f64>>> {
        Ok(to_numpy(py, self.0.encode(&frame.0).map_err(frame_error)?.as_ref()))
    }

    fn append_text<'py>(
        &self,
        py: Python<'py>,
        others: Features<'py>,
        texts: Vec<(String, Vec<String>)>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        Ok(to_numpy(
            py,
            self.0.append_text(others.rows()?, &texts).map_err(library_error)?.as_ref(),
        ))
    }

    fn describe<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let facts = PyDict::new(py);
        let model = &self.0;
        let discriminant = model.discriminant();
        facts
            .set_item("settings", serde_json::to_string(model.settings()).map_err(value_error)?)?;
        facts.set_item("classes", model.class_names())?;
        facts.set_item("labels", model.metadata(LABELS))?;
        facts.set_item("features", model.offered_names())?;
        facts.set_item("categories", levels_of(model.categories()))?;
        facts.set_item("fills", model.fills().map(|fills| PyArray1::from_slice(py, fills)))?;
        facts.set_item("text", model.text().map(|text| (text.columns(), text.width())))?;
        facts.set_item("width", model.offered_count())?;
        facts.set_item(
            "selection",
            model.selection().map(|selection| (&selection.features, &selection.frequencies)),
        )?;
        facts.set_item("is_linear", model.landmarks().is_none() && model.unskewing().is_none())?;
        facts
            .set_item("unskewed", model.unskewing().map(Unskewing::features).unwrap_or_default())?;
        facts.set_item(
            "separates",
            model.training().adaptation.as_ref().is_none_or(|found| found.separates),
        )?;
        facts.set_item("ridge", discriminant.ridge_variance())?;
        facts.set_item("scale", PyArray1::from_slice(py, discriminant.scale()))?;
        facts.set_item("doubt", discriminant.doubt())?;
        facts.set_item("components", model.transform_components())?;
        facts.set_item("center", model.usual_values().into_pyarray(py))?;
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

    fn apply<'py>(
        &self,
        py: Python<'py>,
        operation: &str,
        features: Features<'py>,
        threads: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let output = match operation {
            "transform" => Output::Projection,
            "predict" => Output::Class,
            "predict_proba" => Output::Probabilities,
            "predict_log_proba" => Output::LogProbabilities,
            "decision_function" => Output::Scores,
            "typicality" => Output::Typicality,
            other => return Err(value_error(format!("there is no operation {other:?}"))),
        };
        let rows = features.rows()?;
        let work = || self.0.apply(rows, output).map_err(library_error);
        let values = if rows.count() <= FEW_ROWS && self.0.landmarks().is_none() {
            work()
        } else {
            worker::run(py, threads.call0()?.extract()?, |_| work())
        }?;
        Ok(Array2::from_shape_vec((rows.count(), self.0.output_width(output)), values)
            .map_err(value_error)?
            .into_pyarray(py))
    }
}
