//! Files of named arrays: finds the features and the labels among them.

mod binary;
pub(crate) mod matlab;
pub(crate) mod matlab_hdf5;
pub(crate) mod numpy;
mod variable;

pub(crate) use variable::{Budget, Variable};

use crate::dataset::{Draft, retain_cells};
use crate::error::{Result, fault, listed, quoted};
use crate::labels::{TextColumn, is_label_name};
use crate::{Axis, ReadError, ReadOptions, source};
use variable::{Content, numbers_as_text};

const FEATURE_NAMES: &[&str] =
    &["x", "fea", "features", "data", "images", "faces", "samples", "meas"];
const LABEL_NAMES: &[&str] = &["y", "gnd"];

/// `stacked` is the axis along which the format's users stack images.
pub(crate) fn draft(
    variables: Vec<Variable>,
    stacked: Axis,
    options: &ReadOptions,
) -> Result<Draft> {
    let mut file = Arrays { variables, stacked, options };
    let features = file.features()?;
    let mut draft = Draft::default();
    let label_column = options
        .label
        .as_ref()
        .filter(|label| file.named(label).is_err())
        .and_then(|label| label.parse::<usize>().ok());
    if let Some(path) = options.labels_file.as_ref().filter(|_| options.expected.is_none()) {
        let counts: Vec<usize> =
            file.axes(features).iter().map(|&axis| file.count(features, axis)).collect();
        draft.labels = Some(source::read_labels(path, &counts, options)?);
        draft.data.label_source = Some(path.display().to_string());
    } else if options.wants_own_labels() && label_column.is_none() {
        let labels = file.labels(features)?;
        (draft.labels, draft.data.label_source) = (Some(labels.to_labels()?), Some(labels.place()));
    }
    let axis =
        file.axis(features, draft.labels.as_ref().map(TextColumn::len), &mut draft.data.notes);
    let rows = file.count(features, axis);
    let beside =
        |name: &Option<String>| name.as_ref().map(|name| file.vector(name, &[rows])).transpose();
    draft.data.weights = beside(&options.weights)?
        .map(|weights| weights.numbers().map(<[f64]>::to_vec))
        .transpose()?;
    draft.groups = beside(&options.group)?.map(Variable::to_labels).transpose()?;
    if file.variables.len() > 1 {
        let layout = if axis == Axis::Columns { ", with samples along its last axis" } else { "" };
        draft
            .data
            .notes
            .push(format!("features from {}{layout}", file.variables[features].describe()));
    }

    let (values, shape) = file.variables.swap_remove(features).into_samples(axis)?;
    (draft.data.values, draft.data.width) = (values, shape.iter().product());
    if let [height, width] = shape.into_iter().filter(|&side| side > 1).collect::<Vec<_>>()[..] {
        draft.data.image_size = u32::try_from(width).ok().zip(u32::try_from(height).ok());
    }
    leave_out_columns(&mut draft, label_column, options)?;
    Ok(draft)
}

pub(crate) fn only_vector(variables: &[Variable]) -> Result<TextColumn> {
    match variables {
        [only] if only.vector_length().is_some() || only.numbers().is_err() => only.to_labels(),
        _ => Err(fault(format!(
            "one array with one label for each row is needed, but it holds {}",
            listed(variables.iter().map(Variable::describe))
        ))),
    }
}

/// Takes the label column and the ignored columns, all given by number, out of the matrix.
fn leave_out_columns(draft: &mut Draft, label: Option<usize>, options: &ReadOptions) -> Result<()> {
    let (data, mut used) = (&mut draft.data, Vec::new());
    used.resize(data.width, true);
    for wanted in options.ignore.iter().cloned().chain(label.map(|label| label.to_string())) {
        let column =
            wanted.parse::<usize>().ok().and_then(|number| used.get_mut(number.checked_sub(1)?));
        *column.ok_or_else(|| {
            fault(format!(
                "there is no column {}; the columns are numbered 1 to {}",
                quoted(&wanted),
                data.width
            ))
        })? = false;
    }
    if let Some(label) = label.filter(|_| options.wants_own_labels()) {
        draft.labels = Some(
            numbers_as_text(data.values.iter().skip(label - 1).step_by(data.width).copied())?
                .into_iter()
                .collect(),
        );
        data.label_source = Some(format!("column {label}"));
    }
    let as_trained =
        options.expected.as_ref().and_then(|expected| expected.feature_columns.as_ref());
    if let Some(trained) =
        as_trained.filter(|trained| trained.len() == used.len() && !used.contains(&false))
    {
        used.clone_from(trained);
    }
    if used.contains(&false) {
        retain_cells(&mut data.values, data.width, |_, column| used[column]);
        (data.width, data.image_size) = (used.iter().filter(|&&used| used).count(), None);
        data.feature_columns = Some(used);
    }
    Ok(())
}

struct Arrays<'a> {
    variables: Vec<Variable>,
    stacked: Axis,
    options: &'a ReadOptions,
}

fn has_name(variable: &Variable, is_usual: impl Fn(&str) -> bool) -> bool {
    variable.name.rsplit('.').next().is_some_and(|name| is_usual(&name.to_lowercase()))
}

fn has_label_name(variable: &Variable) -> bool {
    has_name(variable, |name| LABEL_NAMES.contains(&name) || is_label_name(name))
}

impl Arrays<'_> {
    fn ask(&self, problem: &str) -> ReadError {
        let held = if self.variables.is_empty() {
            "nothing".into()
        } else {
            listed(self.variables.iter().map(Variable::describe))
        };
        fault(format!("{problem}. The file holds {held}"))
    }

    fn named(&self, name: &str) -> Result<usize> {
        let found = self.variables.iter().position(|variable| variable.name == name);
        found.ok_or_else(|| self.ask(&format!("there is no variable {}", quoted(name))))
    }

    fn vector(&self, name: &str, lengths: &[usize]) -> Result<&Variable> {
        let variable = &self.variables[self.named(name)?];
        match variable.vector_length() {
            Some(length) if lengths.contains(&length) => Ok(variable),
            _ => Err(self.ask(&format!(
                "{} must have one entry for each of the {} samples",
                variable.place(),
                lengths[0]
            ))),
        }
    }

    /// The axes that may run over the samples, the likelier first.
    fn axes(&self, features: usize) -> Vec<Axis> {
        match self.options.samples {
            Some(axis) => vec![axis],
            None if self.variables[features].shape.len() > 2 && self.stacked == Axis::Columns => {
                vec![Axis::Columns, Axis::Rows]
            }
            None => vec![Axis::Rows, Axis::Columns],
        }
    }

    fn count(&self, features: usize, axis: Axis) -> usize {
        let shape = &self.variables[features].shape;
        if axis == Axis::Rows { shape.first() } else { shape.last() }.copied().unwrap_or(1)
    }

    fn features(&self) -> Result<usize> {
        if let Some(name) = &self.options.features {
            return self.named(name).and_then(|at| self.variables[at].numbers().map(|_| at));
        }
        let matching = |test: &dyn Fn(&Variable) -> bool| {
            (0..self.variables.len()).filter(|&at| test(&self.variables[at])).collect::<Vec<_>>()
        };
        let by_name = matching(&|variable| {
            has_name(variable, |name| FEATURE_NAMES.contains(&name))
                && !matches!(variable.content, Content::Text(_))
        });
        let by_shape =
            matching(&|variable| variable.numbers().is_ok() && variable.vector_length().is_none());
        let by_labels: Vec<usize> =
            by_shape.iter().copied().filter(|&at| !self.label_candidates(at).is_empty()).collect();
        match [by_name, by_shape, by_labels, matching(&|_| true)].iter().find(|found| found.len() == 1) {
            Some(found) => self.variables[found[0]].numbers().map(|_| found[0]),
            None => Err(self.ask("the features cannot be told by name or shape; choose with --features VAR --label VAR")),
        }
    }

    fn label_candidates(&self, features: usize) -> Vec<&Variable> {
        let claimed = [&self.options.weights, &self.options.group];
        let fits = |variable: &Variable| {
            self.axes(features)
                .iter()
                .any(|&axis| variable.vector_length() == Some(self.count(features, axis)))
        };
        let others = self
            .variables
            .iter()
            .enumerate()
            .filter(|&(at, _)| at != features)
            .map(|(_, variable)| variable);
        others
            .filter(|variable| {
                fits(variable) && !claimed.iter().any(|name| name.as_ref() == Some(&variable.name))
            })
            .collect()
    }

    fn labels(&self, features: usize) -> Result<&Variable> {
        let lengths: Vec<usize> =
            self.axes(features).iter().map(|&axis| self.count(features, axis)).collect();
        let candidates = self.label_candidates(features);
        let usual: Vec<&Variable> =
            self.variables.iter().filter(|variable| has_label_name(variable)).collect();
        let fitting: Vec<&Variable> =
            candidates.iter().copied().filter(|variable| has_label_name(variable)).collect();
        match (&self.options.label, &fitting[..], &usual[..], &candidates[..]) {
            (Some(name), ..) => self.vector(name, &lengths),
            (_, [only], ..) | (_, _, [], [only]) => Ok(only),
            (_, _, [misfit], _) => self.vector(&misfit.name, &lengths),
            (_, _, [], []) => Err(self.ask("there are no labels; give them with --labels FILE, or as a column with --label NUMBER")),
            _ => Err(self.ask("the labels cannot be told by name or shape; choose with --features VAR --label VAR")),
        }
    }

    /// The axis whose length is the number of labels, or that leaves the model's width.
    fn axis(&self, features: usize, labels: Option<usize>, notes: &mut Vec<String>) -> Axis {
        let (axes, size) =
            (self.axes(features), self.variables[features].shape.iter().product::<usize>());
        let fits = |axis: &Axis| match (labels, &self.options.expected) {
            (Some(labels), _) => self.count(features, *axis) == labels,
            (_, Some(expected)) => {
                self.count(features, *axis).saturating_mul(expected.width) == size
            }
            _ => false,
        };
        let fitting: Vec<Axis> = axes.iter().copied().filter(fits).collect();
        if fitting.len() > 1 && self.variables[features].vector_length().is_none() {
            let taken = if axes[0] == Axis::Rows { "first" } else { "last" };
            notes.push(format!(
                "either axis could run over the samples; the {taken} was taken (see --samples-in)"
            ));
        }
        fitting.first().copied().unwrap_or(axes[0])
    }
}
