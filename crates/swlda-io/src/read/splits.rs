//! Files of arrays that may hold a training and a test split, which are pooled.

use crate::content::variable::Variable;
use crate::error::{Result, fault};
use crate::options::{Axis, ReadOptions};
use crate::read::arrays::{leave_out_identifiers, read_variables};
use crate::read::draft::Draft;
use crate::remedy::Remedy;
use crate::roles::names::split_and_stem;

/// Reads a file of arrays. `stacked` is the axis along which the format's users stack images.
pub(crate) fn read_arrays(
    variables: Vec<Variable>,
    stacked: Axis,
    options: &ReadOptions,
) -> Result<Draft> {
    let splits = split_names(&variables);
    let is_split = splits.len() > 1 && options.features.is_none() && options.labels_file.is_none();
    let mut draft = if is_split {
        pool_splits(variables, &splits, stacked, options)?
    } else {
        read_variables(variables, stacked, options)?
    };
    leave_out_identifiers(&mut draft, options);
    Ok(draft)
}

/// The splits that the matrices are named for, with training first and test last. There are none
/// unless every matrix is named for one.
fn split_names(variables: &[Variable]) -> Vec<&'static str> {
    let mut names = Vec::new();
    for matrix in variables.iter().filter(|variable| variable.is_matrix()) {
        let Some((split, _)) = split_and_stem(&matrix.name) else { return Vec::new() };
        names.push(split);
    }
    names.sort_by_key(|name| (!name.starts_with("tr"), name.starts_with("te"), *name));
    names.dedup();
    names
}

/// Reads each split as a file of its own, in which `X_train` is called `x`, and joins the rows.
fn pool_splits(
    variables: Vec<Variable>,
    splits: &[&str],
    stacked: Axis,
    options: &ReadOptions,
) -> Result<Draft> {
    let mut by_split: Vec<Vec<Variable>> = splits.iter().map(|_| Vec::new()).collect();
    for variable in variables {
        if let Some((split, name)) = split_and_stem(&variable.name)
            && let Some(at) = splits.iter().position(|&known| known == split)
        {
            by_split[at].push(Variable { name, ..variable });
        }
    }

    let mut pooled = Draft::default();
    let mut sizes = Vec::new();
    for (name, variables) in splits.iter().zip(by_split) {
        let part = read_variables(variables, stacked, options)
            .map_err(|error| error.at(format!("the {name} variables")))?;
        sizes.push(format!("{name} ({} rows)", part.data.values.len() / part.data.width.max(1)));
        if sizes.len() == 1 {
            pooled = part;
        } else if part.data.width == pooled.data.width {
            append_rows(&mut pooled, part);
        } else {
            return Err(fault(format!(
                "the {name} variables have {} features, but the others have {}",
                part.data.width, pooled.data.width
            )));
        }
    }
    pooled.data.notes = vec![format!(
        "the splits were pooled: {} ({} reads one alone)",
        sizes.join(", "),
        options.wording.of(Remedy::FeatureAndLabelVariables)
    )];
    Ok(pooled)
}

fn append_rows(pooled: &mut Draft, part: Draft) {
    pooled.data.values.extend(part.data.values);
    if let Some((all, more)) = pooled.data.weights.as_mut().zip(part.data.weights) {
        all.extend(more);
    }
    for (all, more) in [(&mut pooled.labels, part.labels), (&mut pooled.groups, part.groups)] {
        if let Some((all, more)) = all.as_mut().zip(more) {
            for text in more.texts() {
                all.push(text);
            }
        }
    }
}
