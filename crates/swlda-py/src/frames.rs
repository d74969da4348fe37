//! Tables with columns of text, and the features that are made of them.

use crate::arrays::to_numpy;
use crate::{frame_error, library_error};
use numpy::{PyArray2, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use swlda::{Category, Column};

/// Each category's column and levels.
pub type Levels = Vec<(String, Vec<String>)>;

pub fn levels_of(categories: &[Category]) -> Levels {
    categories.iter().map(|category| (category.column.clone(), category.levels.clone())).collect()
}

#[derive(FromPyObject)]
enum Cells<'py> {
    Numbers(PyReadonlyArray1<'py, f64>),
    Text(Vec<PyBackedStr>),
}

impl Cells<'_> {
    fn to_column(&self, is_categorical: bool) -> Column {
        match self {
            Self::Numbers(values) => Column::numbers(values.as_array().iter().copied()),
            Self::Text(cells) if is_categorical => Column::levels(cells),
            Self::Text(cells) => Column::text(cells),
        }
    }
}

#[pyclass(frozen, module = "swlda._native")]
pub struct Frame(pub swlda::Frame);

#[pymethods]
impl Frame {
    #[new]
    fn new(
        names: Option<Vec<String>>,
        columns: Vec<Cells<'_>>,
        are_categorical: Vec<bool>,
    ) -> PyResult<Self> {
        let columns = columns
            .iter()
            .zip(are_categorical)
            .map(|(cells, is_categorical)| cells.to_column(is_categorical));
        let frame = match names {
            Some(names) => swlda::Frame::new(names.into_iter().zip(columns)),
            None => swlda::Frame::unnamed(columns),
        };
        frame.map(Self).map_err(library_error)
    }

    fn likely_categories(&self) -> Vec<String> {
        self.0.likely_categories()
    }

    fn lone_text(&self) -> Option<String> {
        self.0.lone_text()
    }

    fn encode(&self, categories: Vec<String>, texts: Vec<String>) -> PyResult<DesignMatrix> {
        self.0.encode_with_text(&categories, &texts).map(DesignMatrix).map_err(frame_error)
    }
}

#[pyclass(frozen, module = "swlda._native")]
pub struct DesignMatrix(pub swlda::DesignMatrix);

#[pymethods]
impl DesignMatrix {
    fn values<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray2<f64>> {
        to_numpy(py, self.0.matrix())
    }

    fn feature_names(&self) -> Option<&[String]> {
        self.0.feature_names()
    }

    /// The names of the columns that were encoded.
    fn categories(&self) -> Vec<&str> {
        self.0.categories().iter().map(|category| category.column.as_str()).collect()
    }

    /// The name and the cells of each column of free text.
    fn texts(&self) -> Vec<(String, Vec<String>)> {
        self.0.texts().to_vec()
    }

    fn encode_alike(&self, frame: &Frame) -> PyResult<Self> {
        self.0.encode_alike(&frame.0).map(Self).map_err(frame_error)
    }

    fn check_complete(&self) -> PyResult<()> {
        self.0.check_complete().map_err(frame_error)
    }
}
