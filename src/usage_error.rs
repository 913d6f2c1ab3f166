//! The error of a wrong call.

/// An error in how the command was called. It exits with 2 wherever it is in an error's chain.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct UsageError(pub String);

impl UsageError {
    /// Blames the call or the settings for an error, and keeps all of its text.
    pub fn from_cause(cause: anyhow::Error) -> UsageError {
        UsageError(format!("{cause:#}"))
    }
}
