/// Why a page or a picture could not be made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    /// The analysis failed, or was cancelled.
    #[error(transparent)]
    Analysis(#[from] swlda::Error),
    /// The drawing or the template failed.
    #[error("the report could not be drawn: {0}")]
    Drawing(String),
}

pub(crate) fn drawing(cause: impl ToString) -> ReportError {
    ReportError::Drawing(cause.to_string())
}

impl<E: std::error::Error + Send + Sync> From<plotters::drawing::DrawingAreaErrorKind<E>>
    for ReportError
{
    fn from(cause: plotters::drawing::DrawingAreaErrorKind<E>) -> Self {
        drawing(cause)
    }
}

pub(crate) type Result<T> = std::result::Result<T, ReportError>;
