//! Why a model could not be fitted or applied.

use swlda_numeric::error::Failure;
use swlda_numeric::monitor::Cancelled;
use swlda_saliency::{GraphError, SaliencyError};

/// Why a model could not be fitted or applied. Rows and columns count from 0 in the fields and
/// from 1 in the messages.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Error {
    #[error("there are no rows to learn from")]
    NoRows,
    #[error("the rows hold only one class, and at least two are needed")]
    OneClass,
    #[error("no feature varies between the rows")]
    NoVaryingFeature,
    #[error("every class has the same mean, so no direction separates them")]
    SameMeans,
    #[error(
        "row {}, column {} is {value}; every value must be a finite number",
        row.wrapping_add(1),
        column.wrapping_add(1)
    )]
    NotFinite { row: usize, column: usize, value: f64 },
    #[error(
        "the values in column {} are too large or too small to square; rescale it",
        column.wrapping_add(1)
    )]
    ColumnOutOfRange { column: usize },
    #[error("the values in row {} are too large to compute with", row.wrapping_add(1))]
    RowOutOfRange { row: usize },
    #[error("{what}: {found} given, but {expected} needed")]
    WrongLength { what: &'static str, found: usize, expected: usize },
    #[error("the data has {found} features, but the model takes {expected}")]
    WrongWidth { found: usize, expected: usize },
    #[error(
        "the weight of row {} is {value}; it must be finite and at least 0",
        row.wrapping_add(1)
    )]
    BadWeight { row: usize, value: f64 },
    #[error("every row's weight is zero")]
    ZeroWeights,
    #[error("prior number {} is {value}; it must be finite and at least 0", class.wrapping_add(1))]
    BadPrior { class: usize, value: f64 },
    #[error("{asked} components were asked for, but this data has at most {maximum}")]
    TooManyComponents { asked: usize, maximum: usize },
    #[error(
        "this model cannot give typicality, which is calibrated on held-out training rows: it \
         was saved in format 1, fitted from a summary or to groups in batches, or had no rows to \
         spare; fit it again on all rows at once"
    )]
    NoTypicality,
    #[error("{0}")]
    Invalid(String),
    #[error("the {0} did not converge")]
    NotConverged(&'static str),
    #[error("cancelled")]
    Cancelled,
    #[error(transparent)]
    Saliency(SaliencyError),
    #[error(
        "the probabilities in row {} must be numbers from 0 to 1 that sum to 1",
        row.wrapping_add(1)
    )]
    BadProbabilities { row: usize },
}

impl From<Cancelled> for Error {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

impl From<SaliencyError> for Error {
    fn from(error: SaliencyError) -> Self {
        match error {
            SaliencyError::Graph(GraphError::Cancelled(_)) => Self::Cancelled,
            other => Self::Saliency(other),
        }
    }
}

impl From<GraphError> for Error {
    fn from(error: GraphError) -> Self {
        SaliencyError::from(error).into()
    }
}

impl Error {
    /// Fails unless all the `values` of this `row` are finite.
    pub(crate) fn check_finite(row: usize, values: &[f64]) -> Result<(), Self> {
        // A search that cannot stop early vectorises.
        if values.iter().fold(true, |all, value| all & value.is_finite()) {
            return Ok(());
        }
        let column = values.iter().position(|value| !value.is_finite()).unwrap_or(0);
        Err(Self::NotFinite { row, column, value: values[column] })
    }

    /// The message, with positions counted from 0.
    pub fn message_from_zero(&self) -> String {
        let mut shifted = self.clone();
        for position in shifted.positions().into_iter().flatten() {
            *position = position.wrapping_sub(1);
        }
        shifted.to_string()
    }

    /// The same error, with the row and the column that it names renumbered.
    pub fn relocated(
        mut self,
        row: impl Fn(usize) -> usize,
        column: impl Fn(usize) -> usize,
    ) -> Self {
        let [at_row, at_column, _] = self.positions();
        if let Some(at) = at_row {
            *at = row(*at);
        }
        if let Some(at) = at_column {
            *at = column(*at);
        }
        self
    }

    /// The row, column and class that it names.
    fn positions(&mut self) -> [Option<&mut usize>; 3] {
        match self {
            Self::NotFinite { row, column, .. } => [Some(row), Some(column), None],
            Self::RowOutOfRange { row }
            | Self::BadWeight { row, .. }
            | Self::BadProbabilities { row } => [Some(row), None, None],
            Self::ColumnOutOfRange { column } => [None, Some(column), None],
            Self::BadPrior { class, .. } => [None, None, Some(class)],
            _ => [None, None, None],
        }
    }

    /// Fails with [`Error::WrongLength`] unless `found` is `expected`.
    pub fn check_length(what: &'static str, found: usize, expected: usize) -> Result<(), Self> {
        if found == expected { Ok(()) } else { Err(Self::WrongLength { what, found, expected }) }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::NotConverged(routine) => Self::NotConverged(routine),
            Failure::Cancelled => Self::Cancelled,
        }
    }
}
