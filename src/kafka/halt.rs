//! The errors that stop the daemon, as against those after which it starts its work afresh.

use crate::usage_error::UsageError;

/// An error that only the operator can mend. Its text says how. Any other is tried again.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Halt(pub String);

/// Returns a [`Halt`] with the formatted message from the enclosing function.
macro_rules! halt {
    ($($message:tt)+) => { return Err($crate::kafka::halt::Halt(format!($($message)+)).into()) };
}
pub(super) use halt;

/// A wrong setting halts too, and differs only in its exit code.
pub fn is_halt(error: &anyhow::Error) -> bool {
    error.is::<Halt>() || error.is::<UsageError>()
}
