//! The compiled half of the Python package. Only `python/swlda` calls it, after checking its input.
#![cfg(feature = "python")]

mod arrays;
mod model;
mod saliency;
mod worker;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

fn value_error(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

#[pymodule(name = "_native")]
fn native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<model::Model>()?;
    module.add_function(wrap_pyfunction!(model::fit, module)?)?;
    module.add_function(wrap_pyfunction!(saliency::pse_points, module)?)?;
    module.add_function(wrap_pyfunction!(saliency::pse_matrix, module)?)?;
    module.add_function(wrap_pyfunction!(saliency::pse_edges, module)?)
}
