//! The compiled half of the Python package. Only `python/swlda` calls it, after checking its input.
#![cfg(feature = "python")]

mod analysis;
mod arrays;
mod fitting;
mod model;
mod saliency;
mod worker;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

fn value_error(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// Python counts positions from 0.
fn library_error(error: swlda::Error) -> PyErr {
    value_error(error.message_from_zero())
}

fn file_error(path: &std::path::Path, cause: &std::io::Error) -> PyErr {
    std::io::Error::new(cause.kind(), format!("{}: {cause}", path.display())).into()
}

#[pymodule(name = "_native")]
fn native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<model::Model>()?;
    module.add("NO_SIGNAL", swlda_report::NO_SIGNAL)?;
    module.add_class::<fitting::Summary>()?;
    module.add_function(wrap_pyfunction!(fitting::fit, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::audit, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::statistics, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::evaluate, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::report, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::plane, module)?)?;

    module.add_function(wrap_pyfunction!(saliency::pse_points, module)?)?;
    module.add_function(wrap_pyfunction!(saliency::pse_matrix, module)?)?;
    module.add_function(wrap_pyfunction!(saliency::pse_edges, module)?)
}
