//! SciPy's sparse matrices, which it saves as several arrays.

use crate::content::variable::{Budget, Variable, compressed_entries};
use crate::error::{Result, damaged, fault, quoted};

/// The matrix that `scipy.sparse.save_npz` saved, if these are its parts.
pub(crate) fn scipy_matrix(
    variables: &[Variable],
    budget: &mut Budget,
) -> Result<Option<Variable>> {
    let part = |name: &str| variables.iter().find(|variable| variable.name == name);
    let (Some(format), Some(shape), Some(values)) = (part("format"), part("shape"), part("data"))
    else {
        return Ok(None);
    };
    let indices = |variable: Option<&Variable>| -> Result<Vec<usize>> {
        let numbers =
            variable.ok_or_else(|| damaged("a part of the sparse matrix is absent"))?.numbers()?;
        Ok(numbers
            .iter()
            .map(|&index| if index >= 0.0 { index as usize } else { usize::MAX })
            .collect())
    };
    let (format, values) = (format.to_text()?.concat(), values.numbers()?);
    let shape = <[usize; 2]>::try_from(indices(Some(shape))?)
        .map_err(|_| fault("this sparse array does not have two axes"))?;
    let matrix = match format.as_str() {
        "csr" | "csc" => {
            let (starts, inner) = (indices(part("indptr"))?, indices(part("indices"))?);
            let turned = |(outer, inner, value)| {
                if format == "csr" { (outer, inner, value) } else { (inner, outer, value) }
            };
            budget.densified(
                "matrix",
                shape,
                &mut compressed_entries(&starts, &inner, values).map(|entry| entry.map(turned)),
            )
        }
        "coo" => {
            let (rows, columns) = (indices(part("row"))?, indices(part("col"))?);
            budget.densified(
                "matrix",
                shape,
                &mut values
                    .iter()
                    .enumerate()
                    .map(|(at, &value)| Some((*rows.get(at)?, *columns.get(at)?, value))),
            )
        }
        _ => Err(fault(format!(
            "SciPy's {} layout is not read; save the matrix again after .tocsr()",
            quoted(&format)
        ))),
    };
    matrix.map(Some)
}
