//! Decides which arrays of a file are the features and the labels, and how they lie.

use crate::content::variable::{Content, Variable};
use crate::error::{ReadError, Result, fault, listed, quoted};
use crate::options::{Axis, Expected, ReadOptions};
use crate::remedy::Remedy;
use crate::roles::names::{is_label_name, suggests_classes};

const FEATURE_NAMES: &[&str] =
    &["x", "fea", "features", "data", "images", "faces", "samples", "meas"];
const LABEL_NAMES: &[&str] = &["y", "gnd"];

/// The arrays of one file. Methods that take `features` take that variable's index.
pub(crate) struct Arrays<'a> {
    pub variables: Vec<Variable>,
    /// The axis along which the format's users stack images.
    pub stacked: Axis,
    pub options: &'a ReadOptions,
}

/// Tests a variable's name in lower case, without the name of any structure that holds it.
fn has_name(variable: &Variable, is_usual: impl Fn(&str) -> bool) -> bool {
    variable.name.rsplit('.').next().is_some_and(|name| is_usual(&name.to_lowercase()))
}

fn has_feature_name(variable: &Variable) -> bool {
    has_name(variable, |name| FEATURE_NAMES.contains(&name))
}

fn has_label_name(variable: &Variable) -> bool {
    has_name(variable, |name| LABEL_NAMES.contains(&name) || is_label_name(name))
}

/// Whether a variable cannot be read, and is of a type or has a name that labels often have.
fn could_be_unread_labels(variable: &Variable) -> bool {
    let Content::Unusable(why) = &variable.content else { return false };
    why.starts_with("pickled")
        || why.starts_with("a MATLAB object")
        || suggests_classes(&variable.name)
}

/// The classes, numbered from 1, that a one-hot matrix stands for, or `None` if the variable is not
/// one. The samples run along its longer side.
pub(crate) fn from_indicators(variable: &Variable) -> Option<Variable> {
    let Content::Numbers { values, column_major } = &variable.content else { return None };
    let [height @ (2..), width @ (2..)] = variable.shape[..] else { return None };
    let entry = |sample: usize, class: usize| {
        let row = if height >= width { sample } else { class };
        let column = if height >= width { class } else { sample };
        values[if *column_major { column * height + row } else { row * width + column }]
    };
    let label = |sample: usize| {
        let mut set = (0..height.min(width)).filter(|&class| entry(sample, class) != 0.0);
        let class = set.next()?;
        (entry(sample, class) == 1.0 && set.next().is_none()).then(|| (class + 1).to_string())
    };
    let labels = (0..height.max(width)).map(label).collect::<Option<_>>()?;
    Some(Variable::text(&variable.name, labels))
}

impl Arrays<'_> {
    /// Turns one-hot matrices that may be labels into vectors.
    pub fn decode_indicators(&mut self, notes: &mut Vec<String>) {
        if self.variables.len() == 1 {
            return;
        }
        for variable in &mut self.variables {
            let is_features = self.options.features.as_ref() == Some(&variable.name)
                || has_feature_name(variable);
            if !is_features && let Some(labels) = from_indicators(variable) {
                let place = variable.place();
                notes.push(format!("the indicators in {place} are one label, numbered from 1"));
                *variable = labels;
            }
        }
    }

    /// An error that ends in a list of what the file holds, from which the user can choose.
    fn error_with_contents(&self, problem: &str) -> ReadError {
        let held = if self.variables.is_empty() {
            "nothing".into()
        } else {
            listed(self.variables.iter().map(Variable::describe))
        };
        fault(format!("{problem}. The file holds {held}"))
    }

    /// The index of the variable that has this name.
    pub fn named(&self, name: &str) -> Result<usize> {
        let found = self.variables.iter().position(|variable| variable.name == name);
        found.ok_or_else(|| {
            self.error_with_contents(&format!("there is no variable {}", quoted(name)))
        })
    }

    /// The variable that has this name. Fails unless it is a vector of one of these lengths.
    pub fn vector(&self, name: &str, lengths: &[usize]) -> Result<&Variable> {
        let variable = &self.variables[self.named(name)?];
        if let Content::Unusable(why) = &variable.content {
            return Err(fault(why).at(variable.place()));
        }
        match variable.vector_length() {
            Some(length) if lengths.contains(&length) => Ok(variable),
            _ => Err(self.error_with_contents(&format!(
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

    /// The number of samples, if they run along `axis`.
    pub fn count(&self, features: usize, axis: Axis) -> usize {
        let shape = &self.variables[features].shape;
        let side = if axis == Axis::Rows { shape.first() } else { shape.last() };
        side.copied().unwrap_or(1)
    }

    /// The numbers of samples that there may be, the likelier first.
    pub fn sample_counts(&self, features: usize) -> Vec<usize> {
        self.axes(features).into_iter().map(|axis| self.count(features, axis)).collect()
    }

    /// The index of the variable that holds the features. Fails unless it holds numbers.
    pub fn features(&self) -> Result<usize> {
        let features = match &self.options.features {
            Some(name) => self.named(name)?,
            None => self.guess_features()?,
        };
        self.variables[features].numbers()?;
        Ok(features)
    }

    /// Tries several rules in turn. The first that leaves exactly one variable decides.
    fn guess_features(&self) -> Result<usize> {
        let all: Vec<usize> = (0..self.variables.len()).collect();
        let mut named = all.clone();
        named.retain(|&at| {
            let variable = &self.variables[at];
            has_feature_name(variable) && !matches!(variable.content, Content::Text(_))
        });
        let mut matrices = all.clone();
        matrices.retain(|&at| self.variables[at].is_matrix());
        let mut labelled_matrices = matrices.clone();
        labelled_matrices.retain(|&at| !self.label_candidates(at).is_empty());
        for found in [named, matrices, labelled_matrices, all] {
            if let [only] = found[..] {
                return Ok(only);
            }
        }
        Err(self.undecided("features"))
    }

    fn undecided(&self, role: &str) -> ReadError {
        self.error_with_contents(&format!(
            "the {role} cannot be told by name or shape; choose with {}",
            self.options.wording.of(Remedy::FeatureAndLabelVariables)
        ))
    }

    /// The vectors that have an entry for each sample, and are not the weights or the groups.
    fn label_candidates(&self, features: usize) -> Vec<&Variable> {
        let counts = self.sample_counts(features);
        let claimed = [self.options.weights.as_ref(), self.options.group.as_ref()];
        let mut candidates = Vec::new();
        for (at, variable) in self.variables.iter().enumerate() {
            let fits = variable.vector_length().is_some_and(|length| counts.contains(&length));
            if at != features && fits && !claimed.contains(&Some(&variable.name)) {
                candidates.push(variable);
            }
        }
        candidates
    }

    /// The variable that holds the labels: the one that the user named, or else the only vector of
    /// the right length that has a usual name, or else the only one of the right length.
    pub fn labels(&self, features: usize) -> Result<&Variable> {
        let counts = self.sample_counts(features);
        if let Some(name) = &self.options.label {
            return self.vector(name, &counts);
        }
        let candidates = self.label_candidates(features);
        let mut named_candidates = candidates.clone();
        named_candidates.retain(|variable| has_label_name(variable));
        if let [only] = named_candidates[..] {
            return Ok(only);
        }
        let named: Vec<&Variable> =
            self.variables.iter().filter(|variable| has_label_name(variable)).collect();
        match (&named[..], &candidates[..]) {
            // An array that cannot be read may be the labels, so no other stands in for it.
            ([], _) if self.variables.iter().any(could_be_unread_labels) => Err(self
                .error_with_contents(&format!(
                    "the labels may be in a variable that cannot be read; if they are in another, \
                     name it with {}",
                    self.options.wording.of(Remedy::LabelVariable)
                ))),
            ([], [only]) => Ok(only),
            ([], []) => Err(self.error_with_contents(&format!(
                "there are no labels; give them with {}, or as a column with {}",
                self.options.wording.of(Remedy::LabelsFile),
                self.options.wording.of(Remedy::LabelNumber)
            ))),
            ([only], _) => self.vector(&only.name, &counts),
            _ => Err(self.undecided("labels")),
        }
    }

    /// The axis that runs over the samples. It is as long as there are labels, or else it leaves
    /// samples of the shape that a model takes.
    pub fn axis(
        &self,
        features: usize,
        label_count: Option<usize>,
        notes: &mut Vec<String>,
    ) -> Axis {
        let axes = self.axes(features);
        let mut fitting = axes.clone();
        fitting.retain(|&axis| match (label_count, &self.options.expected) {
            (Some(count), _) => self.count(features, axis) == count,
            (None, Some(expected)) => self.suits_model(features, axis, expected),
            (None, None) => false,
        });
        if fitting.len() > 1 && self.variables[features].vector_length().is_none() {
            let taken = if axes[0] == Axis::Rows { "first" } else { "last" };
            notes.push(format!(
                "either axis could run over the samples; the {taken} was taken (see {})",
                self.options.wording.of(Remedy::Samples)
            ));
        }
        fitting.first().copied().unwrap_or(axes[0])
    }

    fn suits_model(&self, features: usize, axis: Axis, expected: &Expected) -> bool {
        let shape = &self.variables[features].shape;
        match expected.image_size {
            // Images of another size are scaled, so the number of their pixels says nothing.
            Some((width, height)) if shape.len() > 2 => {
                let image =
                    if axis == Axis::Rows { &shape[1..] } else { &shape[..shape.len() - 1] };
                image == [height as usize, width as usize]
            }
            _ => {
                let size: usize = shape.iter().product();
                self.count(features, axis).saturating_mul(expected.width) == size
            }
        }
    }
}
