//! SciPy's sparse matrices, which it saves as several arrays.

use crate::content::variable::{Budget, Variable, compressed_entries};
use crate::error::{Result, damaged, fault, quoted};

/// The matrix that `scipy.sparse.save_npz` saved, if these are its parts.
pub(crate) fn scipy_matrix(
    variables: &[Variable],
    budget: &mut Budget,
) -> Result<Option<Variable>> {
    let part = |name: &str| variables.iter().find(|variable| variable.name == name);
    let Some(format) = part("format") else { return Ok(None) };
    let Some(shape) = part("shape") else { return Ok(None) };
    let Some(values) = part("data") else { return Ok(None) };
    // A negative index becomes one that lies outside any matrix.
    let as_index = |&index: &f64| if index >= 0.0 { index as usize } else { usize::MAX };
    let indices = |variable: Option<&Variable>| -> Result<Vec<usize>> {
        let variable = variable.ok_or_else(|| damaged("a part of the sparse matrix is absent"))?;
        Ok(variable.numbers()?.iter().map(as_index).collect())
    };
    let format = format.to_text()?.concat();
    let values = values.numbers()?;
    let shape = <[usize; 2]>::try_from(indices(Some(shape))?)
        .map_err(|_| fault("this sparse array does not have two axes"))?;
    let matrix = match format.as_str() {
        "csr" | "csc" => {
            let starts = indices(part("indptr"))?;
            let inner = indices(part("indices"))?;
            let row_first = |(outer, inner, value)| {
                if format == "csr" { (outer, inner, value) } else { (inner, outer, value) }
            };
            let mut entries =
                compressed_entries(&starts, &inner, values).map(|entry| entry.map(row_first));
            budget.densified("matrix", shape, &mut entries)
        }
        "coo" => {
            let rows = indices(part("row"))?;
            let columns = indices(part("col"))?;
            let entry = |at: usize| Some((*rows.get(at)?, *columns.get(at)?, values[at]));
            budget.densified("matrix", shape, &mut (0..values.len()).map(entry))
        }
        _ => Err(fault(format!(
            "SciPy's {} layout is not read; save the matrix again after .tocsr()",
            quoted(&format)
        ))),
    };
    matrix.map(Some)
}
