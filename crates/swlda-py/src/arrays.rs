//! Between NumPy's arrays and faer's matrices.

use crate::value_error;
use numpy::ndarray::Array2;
use numpy::{
    Element, IntoPyArray, PyArray2, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods,
};
use pyo3::prelude::*;
use swlda::faer::MatRef;
use swlda::{Rows, SparseRows};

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
