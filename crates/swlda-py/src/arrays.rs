//! Between NumPy's arrays and faer's matrices.

use crate::frames::DesignMatrix;
use crate::{library_error, value_error};
use numpy::ndarray::Array2;
use numpy::{
    Element, IntoPyArray, PyArray2, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods,
};
use pyo3::prelude::*;
use swlda::faer::MatRef;
use swlda::{Data, Error, Rows, SparseRows};

/// Borrows an array that is contiguous in either order.
pub fn view<'a, T: Element>(array: &'a PyReadonlyArray2<'_, T>) -> PyResult<MatRef<'a, T>> {
    let values = array.as_slice()?;
    let rows = array.shape()[0];
    let columns = array.shape()[1];
    Ok(if array.is_c_contiguous() {
        MatRef::from_row_major_slice(values, rows, columns)
    } else {
        MatRef::from_column_major_slice(values, rows, columns)
    })
}

pub fn to_numpy<'py>(py: Python<'py>, matrix: MatRef<'_, f64>) -> Bound<'py, PyArray2<f64>> {
    Array2::from_shape_fn(matrix.shape(), |place| matrix[place]).into_pyarray(py)
}

/// Rows × features, borrowed from Python.
#[derive(FromPyObject)]
pub enum Features<'py> {
    Double(PyReadonlyArray2<'py, f64>),
    Single(PyReadonlyArray2<'py, f32>),
    /// Row starts, columns, values and the width.
    Sparse(
        PyReadonlyArray1<'py, usize>,
        PyReadonlyArray1<'py, u32>,
        PyReadonlyArray1<'py, f64>,
        usize,
    ),
}

impl Features<'_> {
    pub fn rows(&self) -> PyResult<Rows<'_>> {
        Ok(match self {
            Self::Double(array) => view(array)?.into(),
            Self::Single(array) => view(array)?.into(),
            Self::Sparse(starts, columns, values, width) => {
                SparseRows::new(starts.as_slice()?, columns.as_slice()?, values.as_slice()?, *width)
                    .ok_or_else(|| value_error("the sparse matrix's indices are inconsistent"))?
                    .into()
            }
        })
    }
}

/// The fields of `_data.Labelled`.
#[derive(FromPyObject)]
pub struct Labelled<'py> {
    features: Features<'py>,
    indices: PyReadonlyArray1<'py, usize>,
    class_names: Vec<String>,
    feature_names: Option<Vec<String>>,
    weights: Option<PyReadonlyArray1<'py, f64>>,
    groups: Option<PyReadonlyArray1<'py, usize>>,
    design: Option<Bound<'py, DesignMatrix>>,
    positions: Option<PyReadonlyArray1<'py, usize>>,
    pub fills_missing: bool,
}

impl Labelled<'_> {
    pub fn data(&self) -> PyResult<Data<'_>> {
        self.data_of(self.features.rows()?).map_err(self.error_placer()).map_err(library_error)
    }

    /// Where each row stood in the user's table, of which some rows may have been dropped.
    pub fn positions(&self) -> Vec<usize> {
        match &self.positions {
            Some(positions) => positions.as_array().to_vec(),
            None => (0..self.indices.len()).collect(),
        }
    }

    /// Gives the function that renumbers an error's row as in the user's table.
    pub fn error_placer(&self) -> impl Fn(Error) -> Error + Send + Sync + use<> {
        let positions = self.positions.as_ref().map(|positions| positions.as_array().to_vec());
        move |error| match &positions {
            Some(positions) => error.relocated(|row| positions[row], |column| column),
            None => error,
        }
    }

    fn data_of<'a>(&self, rows: Rows<'a>) -> Result<Data<'a>, Error> {
        let classes = self.indices.as_array().to_vec();
        let mut data = Data::from_rows(rows, classes, self.class_names.clone())?;
        if let Some(weights) = &self.weights {
            data = data.with_weights(weights.as_array().to_vec())?;
        }
        if let Some(groups) = &self.groups {
            data = data.with_groups(&groups.as_array().to_vec())?;
        }
        if let Some(names) = &self.feature_names {
            data = data.with_feature_names(names.clone())?;
        }
        if let Some(design) = &self.design {
            let design = &design.get().0;
            data = data.with_categories(design.categories().to_vec())?;
            if let Some(is_feature) = design.feature_columns() {
                data = data.with_feature_columns(is_feature.to_vec())?;
            }
        }
        Ok(data)
    }
}
