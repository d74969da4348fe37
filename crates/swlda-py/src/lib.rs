//! The compiled half of the Python package. Only `python/swlda` calls it, after checking its input.
#![cfg(feature = "python")]

mod analysis;
mod arrays;
mod cautions;
mod fitting;
mod frames;
mod labelled;
mod model;
mod passes;
mod review;
mod saliency;
mod worker;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use swlda::{Error, FrameError};

const MISSING_REMEDY: &str = "; fit with missing=\"mean\" to fill such values. missing=\"drop\" \
     leaves such rows out of a fit, but cannot predict them";

fn value_error(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// Python counts positions from 0.
fn library_error(error: Error) -> PyErr {
    value_error(library_message(&error))
}

fn library_message(error: &Error) -> String {
    let is_missing = matches!(error, Error::NotFinite { value, .. } if value.is_nan());
    error.message_from_zero() + if is_missing { MISSING_REMEDY } else { "" }
}

fn frame_error(error: FrameError) -> PyErr {
    let remedy = match &error {
        FrameError::MissingValue { .. } => MISSING_REMEDY,
        FrameError::NotANumber { cell, .. } if cell.parse::<f64>().is_err() => {
            "; leave the column out, or name it in categories= when you fit \
             (categories=\"all\" takes the columns that have a few different words), or in \
             text= if it holds free text"
        }
        _ => "",
    };
    value_error(error.message_from_zero() + remedy)
}

fn file_error(path: &std::path::Path, cause: &std::io::Error) -> PyErr {
    std::io::Error::new(cause.kind(), format!("{}: {cause}", path.display())).into()
}

/// Runs the command `swlda`, and gives its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| swlda_cli::main(arguments))
}

#[pymodule(name = "_native")]
fn native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(command, module)?)?;
    module.add_class::<model::Model>()?;
    module.add_class::<frames::Frame>()?;
    module.add_class::<frames::DesignMatrix>()?;
    module.add_class::<review::Review>()?;
    module.add_class::<fitting::Summary>()?;
    module.add_function(wrap_pyfunction!(fitting::fit, module)?)?;
    module.add_function(wrap_pyfunction!(passes::sample_rows, module)?)?;
    module.add_function(wrap_pyfunction!(passes::fits_in_passes, module)?)?;
    module.add_function(wrap_pyfunction!(passes::tally, module)?)?;
    module.add_function(wrap_pyfunction!(passes::merge_tallies, module)?)?;
    module.add_function(wrap_pyfunction!(passes::row_scores, module)?)?;
    module.add_function(wrap_pyfunction!(passes::fit_in_passes, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::class_columns, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::stretches, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::audit, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::statistics, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::evaluate, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::report, module)?)?;
    module.add_function(wrap_pyfunction!(analysis::plane, module)?)?;
    module.add_function(wrap_pyfunction!(saliency::pse_points, module)?)?;
    module.add_function(wrap_pyfunction!(saliency::pse_matrix, module)?)?;
    module.add_function(wrap_pyfunction!(saliency::pse_edges, module)?)
}
