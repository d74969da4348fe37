//! Files of arrays that may hold a training and a test split, which are pooled.

use crate::content::variable::Variable;
use crate::error::{Result, fault};
use crate::options::{Axis, ReadOptions};
use crate::read::arrays::{leave_out_identifiers, read_variables};
use crate::read::draft::Draft;
use crate::roles::names::split_and_stem;

/// `stacked` is the axis along which the format's users stack images.
pub(crate) fn read_arrays(
    variables: Vec<Variable>,
    stacked: Axis,
    options: &ReadOptions,
) -> Result<Draft> {
    let mut draft = match into_splits(variables, options) {
        Ok(splits) => pool_splits(splits, stacked, options)?,
        Err(variables) => read_variables(variables, stacked, options)?,
    };
    leave_out_identifiers(&mut draft, options);
    Ok(draft)
}

/// The variables of each split under their plain names, if there are several splits that each have
/// a matrix. Otherwise the variables as they were.
fn into_splits(
    variables: Vec<Variable>,
    options: &ReadOptions,
) -> std::result::Result<Vec<(&'static str, Vec<Variable>)>, Vec<Variable>> {
    let matrices = variables
        .iter()
        .filter(|variable| variable.numbers().is_ok() && variable.vector_length().is_none());
    let mut names: Vec<&str> = matrices
        .map(|variable| split_and_stem(&variable.name).map(|parts| parts.0))
        .collect::<Option<_>>()
        .unwrap_or_default();
    names.sort_by_key(|name| (!name.starts_with("tr"), name.starts_with("te"), *name));
    names.dedup();
    if names.len() < 2 || options.features.is_some() || options.labels_file.is_some() {
        return Err(variables);
    }
    let mut splits: Vec<(&str, Vec<Variable>)> =
        names.into_iter().map(|name| (name, Vec::new())).collect();
    for variable in variables {
        let Some((split, name)) = split_and_stem(&variable.name) else { continue };
        splits
            .iter_mut()
            .find(|known| known.0 == split)
            .into_iter()
            .zip([Variable { name, ..variable }])
            .for_each(|(known, variable)| known.1.push(variable));
    }
    Ok(splits)
}

fn pool_splits(
    splits: Vec<(&str, Vec<Variable>)>,
    stacked: Axis,
    options: &ReadOptions,
) -> Result<Draft> {
    let (mut pooled, mut sizes) = (Draft::default(), Vec::new());
    for (name, variables) in splits {
        let part = read_variables(variables, stacked, options)
            .map_err(|error| error.at(format!("the {name} variables")))?;
        sizes.push(format!("{name} ({} rows)", part.data.values.len() / part.data.width.max(1)));
        if sizes.len() == 1 {
            pooled = part;
            continue;
        }
        if part.data.width != pooled.data.width {
            return Err(fault(format!(
                "the {name} variables have {} features, but the others have {}",
                part.data.width, pooled.data.width
            )));
        }
        pooled.data.values.extend(part.data.values);
        pooled
            .data
            .weights
            .iter_mut()
            .zip(part.data.weights)
            .for_each(|(all, more)| all.extend(more));
        for (all, more) in [(&mut pooled.labels, part.labels), (&mut pooled.groups, part.groups)] {
            all.iter_mut()
                .zip(more)
                .for_each(|(all, more)| more.texts().for_each(|text| all.push(text)));
        }
    }
    pooled.data.notes = vec![format!(
        "the splits were pooled: {} (--features VAR --label VAR reads one alone)",
        sizes.join(", ")
    )];
    Ok(pooled)
}
