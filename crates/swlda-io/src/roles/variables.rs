//! Decides which arrays of a file are the features and the labels, and how they lie.

use crate::content::variable::{Content, Variable};
use crate::error::{ReadError, Result, fault, listed, quoted};
use crate::options::{Axis, Expected, ReadOptions};
use crate::roles::names::{is_label_name, suggests_classes};

const FEATURE_NAMES: &[&str] =
    &["x", "fea", "features", "data", "images", "faces", "samples", "meas"];
const LABEL_NAMES: &[&str] = &["y", "gnd"];

pub(crate) struct Arrays<'a> {
    pub variables: Vec<Variable>,
    pub stacked: Axis,
    pub options: &'a ReadOptions,
}

fn has_name(variable: &Variable, is_usual: impl Fn(&str) -> bool) -> bool {
    variable.name.rsplit('.').next().is_some_and(|name| is_usual(&name.to_lowercase()))
}

fn has_label_name(variable: &Variable) -> bool {
    has_name(variable, |name| LABEL_NAMES.contains(&name) || is_label_name(name))
}

fn could_be_unread_labels(variable: &Variable) -> bool {
    matches!(&variable.content, Content::Unusable(why) if why.starts_with("pickled") || why.starts_with("a MATLAB object") || suggests_classes(&variable.name))
}

/// The numbers, from 1, of the classes that a matrix of indicators stands for.
pub(crate) fn from_indicators(variable: &Variable) -> Option<Variable> {
    let (Content::Numbers { values, column_major }, &[height @ (2..), width @ (2..)]) =
        (&variable.content, &variable.shape[..])
    else {
        return None;
    };
    let entry = |row: usize, column: usize| {
        values[if *column_major { column * height + row } else { row * width + column }]
    };
    let class = |sample: usize| {
        let mut set = (0..height.min(width))
            .map(|class| {
                (class, if height >= width { entry(sample, class) } else { entry(class, sample) })
            })
            .filter(|entry| entry.1 != 0.0);
        match (set.next(), set.next()) {
            (Some((class, 1.0)), None) => Some((class + 1).to_string()),
            _ => None,
        }
    };
    Some(Variable::text(&variable.name, (0..height.max(width)).map(class).collect::<Option<_>>()?))
}

impl Arrays<'_> {
    /// Turns one-hot matrices that may be labels into vectors.
    pub fn decode_indicators(&mut self, notes: &mut Vec<String>) {
        let is_alone = self.variables.len() == 1;
        for variable in self.variables.iter_mut().filter(|_| !is_alone) {
            let is_features = self.options.features.as_ref() == Some(&variable.name)
                || has_name(variable, |name| FEATURE_NAMES.contains(&name));
            if let Some(labels) = (!is_features).then(|| from_indicators(variable)).flatten() {
                notes.push(format!(
                    "the indicators in {} are one label, numbered from 1",
                    variable.place()
                ));
                *variable = labels;
            }
        }
    }

    pub fn ask(&self, problem: &str) -> ReadError {
        let held = if self.variables.is_empty() {
            "nothing".into()
        } else {
            listed(self.variables.iter().map(Variable::describe))
        };
        fault(format!("{problem}. The file holds {held}"))
    }

    pub fn named(&self, name: &str) -> Result<usize> {
        let found = self.variables.iter().position(|variable| variable.name == name);
        found.ok_or_else(|| self.ask(&format!("there is no variable {}", quoted(name))))
    }

    pub fn vector(&self, name: &str, lengths: &[usize]) -> Result<&Variable> {
        let variable = &self.variables[self.named(name)?];
        if matches!(variable.content, Content::Unusable(_)) {
            variable.numbers()?;
        }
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
    pub fn axes(&self, features: usize) -> Vec<Axis> {
        match self.options.samples {
            Some(axis) => vec![axis],
            None if self.variables[features].shape.len() > 2 && self.stacked == Axis::Columns => {
                vec![Axis::Columns, Axis::Rows]
            }
            None => vec![Axis::Rows, Axis::Columns],
        }
    }

    pub fn count(&self, features: usize, axis: Axis) -> usize {
        let shape = &self.variables[features].shape;
        if axis == Axis::Rows { shape.first() } else { shape.last() }.copied().unwrap_or(1)
    }

    pub fn features(&self) -> Result<usize> {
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

    pub fn label_candidates(&self, features: usize) -> Vec<&Variable> {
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

    pub fn labels(&self, features: usize) -> Result<&Variable> {
        let lengths: Vec<usize> =
            self.axes(features).iter().map(|&axis| self.count(features, axis)).collect();
        let candidates = self.label_candidates(features);
        let usual: Vec<&Variable> =
            self.variables.iter().filter(|variable| has_label_name(variable)).collect();
        let fitting: Vec<&Variable> =
            candidates.iter().copied().filter(|variable| has_label_name(variable)).collect();
        match (&self.options.label, &fitting[..], &usual[..], &candidates[..]) {
            (Some(name), ..) => self.vector(name, &lengths),
            (_, [only], ..) => Ok(only),
// An array that cannot be read may be the labels, so no other stands in for it.
(_, _, [], _) if self.variables.iter().any(could_be_unread_labels) => Err(self.ask("the labels may be in a variable that cannot be read; if they are in another, name it with --label VAR")),
(_, _, [], [only]) => Ok(only),
            (_, _, [misfit], _) => self.vector(&misfit.name, &lengths),
            (_, _, [], []) => Err(self.ask("there are no labels; give them with --labels FILE, or as a column with --label NUMBER")),
            _ => Err(self.ask("the labels cannot be told by name or shape; choose with --features VAR --label VAR")),
        }
    }

    /// The axis whose length is the number of labels, or that leaves the model's width.
    pub fn axis(&self, features: usize, labels: Option<usize>, notes: &mut Vec<String>) -> Axis {
        let (axes, size) =
            (self.axes(features), self.variables[features].shape.iter().product::<usize>());
        let fits = |axis: &Axis| match (labels, &self.options.expected) {
            (Some(labels), _) => self.count(features, *axis) == labels,
            // Images of another size are scaled, so their number says nothing.
            (_, Some(Expected { image_size: Some((width, height)), .. }))
                if self.variables[features].shape.len() > 2 =>
            {
                let shape = &self.variables[features].shape;
                (if *axis == Axis::Rows { &shape[1..] } else { &shape[..shape.len() - 1] })
                    == [*height as usize, *width as usize]
            }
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
