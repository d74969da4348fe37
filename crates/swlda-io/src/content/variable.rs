//! Named arrays, and the limit on the memory that they may take together.

use crate::bytes::binary::EXACT_WHOLE;
use crate::error::{ReadError, Result, damaged, fault, quoted};
use crate::options::{Axis, ReadOptions};

/// A named array from a NumPy or MATLAB file.
pub(crate) struct Variable {
    pub name: String,
    pub shape: Vec<usize>,
    pub content: Content,
}

/// What an array holds.
pub(crate) enum Content {
    Numbers {
        values: Vec<f64>,
        column_major: bool,
    },
    Text(Vec<String>),
    /// Why it cannot be used. That matters only if it is needed.
    Unusable(String),
}

/// Keeps the sum of a file's arrays within the size limit.
pub(crate) struct Budget<'a> {
    options: &'a ReadOptions,
    values: usize,
}

impl<'a> Budget<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Self { options, values: 0 }
    }

    /// Reserves room for an array of this shape, and returns the number of its values.
    pub fn claim(&mut self, shape: &[usize]) -> Result<usize> {
        // An empty array must not pass with other sides that are absurd.
        let bound = shape.iter().fold(1usize, |count, &side| count.saturating_mul(side.max(1)));
        self.options.check_values(self.values.saturating_add(bound)).map_err(|error| {
            let cause = format!("its header claims {} values: {}", sides(shape), error.cause);
            ReadError { cause, ..error }
        })?;
        self.values += bound;
        Ok(if shape.contains(&0) { 0 } else { bound })
    }

    /// A sparse matrix written out in full from its (row, column, value) entries, where `None` is a
    /// damaged entry. A matrix that is too large is unusable, which matters only if it is needed.
    pub fn densified(
        &mut self,
        name: &str,
        [height, width]: [usize; 2],
        entries: &mut dyn Iterator<Item = Option<(usize, usize, f64)>>,
    ) -> Result<Variable> {
        let mut values =
            match self.claim(&[height, width]).and_then(|count| self.options.zeros(count)) {
                Ok(values) => values,
                Err(error) => return Ok(Variable::unusable(name, error.cause)),
            };
        for entry in entries {
            let (row, column, value) = entry
                .filter(|&(row, column, _)| row < height && column < width)
                .ok_or_else(|| damaged("a sparse matrix's indices are inconsistent"))?;
            values[row * width + column] += value;
        }
        Ok(Variable {
            name: name.into(),
            shape: vec![height, width],
            content: Content::Numbers { values, column_major: false },
        })
    }
}

/// A shape in words, such as `3×4`.
fn sides(shape: &[usize]) -> String {
    if shape.is_empty() {
        "1".into()
    } else {
        shape.iter().map(usize::to_string).collect::<Vec<_>>().join("×")
    }
}

impl Variable {
    pub fn unusable(name: &str, why: impl Into<String>) -> Self {
        Self { name: name.into(), shape: Vec::new(), content: Content::Unusable(why.into()) }
    }

    pub fn text(name: &str, items: Vec<String>) -> Self {
        Self { name: name.into(), shape: vec![items.len()], content: Content::Text(items) }
    }

    /// An array of numbers in Fortran order. Fails unless the values fill the shape.
    pub fn column_major(name: &str, shape: Vec<usize>, values: Vec<f64>) -> Result<Self> {
        let count = shape.iter().try_fold(1usize, |count, &side| count.checked_mul(side));
        if count != Some(values.len()) {
            return Err(damaged(format!(
                "its header claims {} values, but it holds {}",
                sides(&shape),
                values.len()
            )));
        }
        Ok(Self {
            name: name.into(),
            shape,
            content: Content::Numbers { values, column_major: true },
        })
    }

    /// Names it as the place of an error.
    pub fn place(&self) -> String {
        format!("variable {}", quoted(&self.name))
    }

    /// Its name, shape and type, for a list of what a file holds.
    pub fn describe(&self) -> String {
        match &self.content {
            Content::Numbers { .. } => format!("{} ({} numbers)", self.name, sides(&self.shape)),
            Content::Text(_) => format!("{} ({} text)", self.name, sides(&self.shape)),
            Content::Unusable(why) => format!("{} ({why})", self.name),
        }
    }

    /// Whether it holds numbers along more than one axis.
    pub fn is_matrix(&self) -> bool {
        self.numbers().is_ok() && self.vector_length().is_none()
    }

    /// Its length, if it has at most one side above 1.
    pub fn vector_length(&self) -> Option<usize> {
        let is_vector = self.shape.iter().filter(|&&side| side != 1).count() <= 1;
        (is_vector && !matches!(self.content, Content::Unusable(_)))
            .then(|| self.shape.iter().product())
    }

    /// Its values, or an error that says why it has none.
    pub fn numbers(&self) -> Result<&[f64]> {
        match &self.content {
            Content::Numbers { values, .. } => Ok(values),
            Content::Text(_) => {
                Err(fault("it holds text, where numbers are needed").at(self.place()))
            }
            Content::Unusable(why) => Err(fault(why).at(self.place())),
        }
    }

    pub fn to_text(&self) -> Result<Vec<String>> {
        match &self.content {
            Content::Text(items) => Ok(items.clone()),
            _ => numbers_as_text(self.numbers()?.iter().copied())
                .map_err(|error| error.at(self.place())),
        }
    }

    /// The values, rearranged so that each sample's are together and in row order, and the shape of
    /// one sample. The samples run along `axis`.
    pub fn into_samples(self, axis: Axis) -> Result<(Vec<f64>, Vec<usize>)> {
        self.numbers()?;
        let Content::Numbers { values, column_major } = self.content else {
            return Ok(Default::default());
        };
        let shape = &self.shape;
        let stride = |at: usize| {
            let faster_sides = if column_major { &shape[..at] } else { &shape[at + 1..] };
            faster_sides.iter().product::<usize>()
        };
        let mut axes: Vec<(usize, usize)> =
            (0..shape.len()).map(|at| (shape[at], stride(at))).collect();
        if axis == Axis::Columns && !axes.is_empty() {
            axes.rotate_right(1);
        }
        let Some((&(samples, step), inner)) = axes.split_first() else {
            return Ok((values, Vec::new()));
        };
        // Where each value of a sample lies, from the start of that sample.
        let mut offsets = vec![0];
        for &(side, stride) in inner {
            let along = |offset: usize| (0..side).map(move |at| offset + at * stride);
            offsets = offsets.into_iter().flat_map(along).collect();
        }
        let sample_shape = inner.iter().map(|&(side, _)| side).collect();
        if step == offsets.len() && offsets.is_sorted() {
            return Ok((values, sample_shape));
        }
        let mut ordered = Vec::with_capacity(values.len());
        for sample in 0..samples {
            ordered.extend(offsets.iter().map(|offset| values[sample * step + offset]));
        }
        Ok((ordered, sample_shape))
    }
}

/// Numbers as labels. NaN becomes an empty label, which is a missing one.
pub(crate) fn numbers_as_text(values: impl Iterator<Item = f64>) -> Result<Vec<String>> {
    let text = |value: f64| match value {
        _ if value.is_nan() => Ok(String::new()),
        _ if value.abs() >= EXACT_WHOLE => Err(fault(format!(
            "the label {value:e} is too large to tell from its neighbours; save the labels as text"
        ))),
        // 0.1 saved in 32 bits is still 0.1.
        _ if value.fract() != 0.0 && f64::from(value as f32) == value => {
            Ok((value as f32).to_string())
        }
        _ => Ok(value.to_string()),
    };
    values.map(text).collect()
}

/// The (outer index, inner index, value) entries of compressed sparse rows or columns. An entry is
/// `None` where the three arrays disagree.
pub(crate) fn compressed_entries<'a>(
    starts: &'a [usize],
    inner: &'a [usize],
    values: &'a [f64],
) -> impl Iterator<Item = Option<(usize, usize, f64)>> + 'a {
    let spans = starts
        .windows(2)
        .enumerate()
        .flat_map(|(outer, span)| (span[0]..span[1]).map(move |at| (outer, at)));
    let entries = spans.map(|(outer, at)| Some((outer, *inner.get(at)?, *values.get(at)?)));
    let disorder = (!starts.is_sorted()).then_some(None);
    disorder.into_iter().chain(entries)
}
