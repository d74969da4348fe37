//! The error of serving.

/// Why the page could not be served.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ServeError {
    /// The port is taken, or the system refused.
    #[error("cannot listen on port {port}: {cause}")]
    Listen {
        /// The port that was asked for, where 0 is any.
        port: u16,
        /// What the system said.
        cause: std::io::Error,
    },
    /// The decisions file cannot be read or written.
    #[error(transparent)]
    Decisions(#[from] swlda_decisions::DecisionsError),
    /// The review refused an answer, or the subject does not fit it.
    #[error(transparent)]
    Review(#[from] swlda::Error),
}
