//! MATLAB's version 7.3 format, which is HDF5 with each array's sides reversed.

use crate::content::variable::{Budget, Variable};
use crate::error::{Result, damaged};
use crate::formats::matlab::{
    COMPLEX, DEEPEST_NESTING, OBJECT, char_rows, from_cells, from_sparse,
};
use crate::options::ReadOptions;
use hdf5_pure::{AttrValue, DType, Dataset, File, Group, Object};

const NUMERIC_CLASSES: &[&str] = &[
    "double", "single", "logical", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32",
    "uint64",
];

pub(crate) fn is_matlab_hdf5(head: &[u8]) -> bool {
    head.get(512..516) == Some(b"\x89HDF")
}

pub(crate) fn matlab_hdf5_variables(
    bytes: Vec<u8>,
    options: &ReadOptions,
) -> Result<Vec<Variable>> {
    members(&File::from_bytes(bytes).map_err(damaged)?.root(), "", 0, &mut Budget::new(options))
}

/// The variables in a group, and in the structures below it.
fn members(
    group: &Group,
    prefix: &str,
    depth: usize,
    budget: &mut Budget,
) -> Result<Vec<Variable>> {
    let mut variables = Vec::new();
    for name in group.datasets().map_err(damaged)? {
        let dataset = group.dataset(&name).map_err(damaged)?;
        let name = format!("{prefix}{name}");
        variables.push(or_unusable(&name, array(&dataset, &name, depth, budget)));
    }
    // Groups such as #refs# hold the contents of cells and objects.
    for name in group.groups().map_err(damaged)?.iter().filter(|name| !name.starts_with('#')) {
        let member = group.group(name).map_err(damaged)?;
        let name = format!("{prefix}{name}");
        match member.attrs().map_err(damaged)?.get("MATLAB_sparse").and_then(AttrValue::as_u64) {
            Some(height) => {
                variables.push(or_unusable(&name, sparse(&member, &name, height as usize, budget)))
            }
            None if depth < DEEPEST_NESTING => {
                variables.extend(members(&member, &format!("{name}."), depth + 1, budget)?)
            }
            None => {}
        }
    }
    Ok(variables)
}

/// A variable that cannot be read matters only if it is needed.
fn or_unusable(name: &str, read: Result<Variable>) -> Variable {
    read.unwrap_or_else(|error| Variable::unusable(name, error.cause))
}

/// Reserves room for a data set, and returns its shape as MATLAB sees it.
fn claim(dataset: &Dataset, budget: &mut Budget) -> Result<Vec<usize>> {
    let shape: Vec<usize> =
        dataset.shape().map_err(damaged)?.into_iter().rev().map(|side| side as usize).collect();
    budget.claim(&shape).map(|_| shape)
}

fn array(dataset: &Dataset, name: &str, depth: usize, budget: &mut Budget) -> Result<Variable> {
    let attributes = dataset.attrs().map_err(damaged)?;
    let shape = claim(dataset, budget)?;
    let numbers = || dataset.read_f64().map_err(damaged);
    match attributes.get("MATLAB_class").and_then(AttrValue::as_str).unwrap_or("double") {
        _ if attributes.contains_key("MATLAB_empty") => Ok(Variable::text(name, Vec::new())),
        _ if matches!(dataset.dtype(), Ok(DType::Compound(_))) => {
            Ok(Variable::unusable(name, COMPLEX))
        }
        "char" => char_rows(name, &shape, &numbers()?),
        "cell" if depth < DEEPEST_NESTING => {
            let mut cells = Vec::new();
            for cell in dataset.dereference().map_err(damaged)? {
                cells.push(match cell {
                    Object::Dataset(cell) => vec![array(&cell, name, depth + 1, budget)?],
                    _ => Vec::new(),
                });
            }
            Ok(from_cells(name, shape, cells))
        }
        _ if !attributes.contains_key("MATLAB_class") && dataset.dereference().is_ok() => {
            let why = "a field of an array of structures; save it as a plain array";
            Ok(Variable::unusable(name, why))
        }
        class if NUMERIC_CLASSES.contains(&class) => {
            Variable::column_major(name, shape, numbers()?)
        }
        _ => Ok(Variable::unusable(name, OBJECT)),
    }
}

fn sparse(group: &Group, name: &str, height: usize, budget: &mut Budget) -> Result<Variable> {
    if group.dataset("data").is_ok_and(|data| matches!(data.dtype(), Ok(DType::Compound(_)))) {
        return Ok(Variable::unusable(name, COMPLEX));
    }
    // A matrix of zeros has no rows or data.
    let mut part = |part: &str| match group.dataset(part) {
        Ok(dataset) => claim(&dataset, budget).and_then(|_| dataset.read_f64().map_err(damaged)),
        Err(_) => Ok(Vec::new()),
    };
    let indices =
        |values: Vec<f64>| values.into_iter().map(|value| value as usize).collect::<Vec<_>>();
    let rows = indices(part("ir")?);
    let starts = indices(part("jc")?);
    let values = part("data")?;
    let shape = vec![height, starts.len().saturating_sub(1)];
    from_sparse(name, shape, &rows, &starts, &values, budget)
}
