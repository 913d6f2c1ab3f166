//! Files: the formats that come in, the pipeline of `clean`, and the training sets that go out.
//!
//! A record that cannot be read is a value, and the next one follows. Only a file that cannot be
//! trusted any further (a cut archive, unequal line counts) is an error.

pub mod clean;
mod console;
pub mod export;
mod models;
mod output;
mod read;
mod results;
mod spill;
mod text;

pub use console::{Console, counted, printable};
pub use models::save_models;
pub use output::{Destination, write_atomically};
pub use read::{Inputs, Record, Records, Unreadable};
pub use results::{Outcome, Results};
pub use spill::{Spill, Spilled};
pub use text::{Lines, name_of, open_text};

/// An error in how the command was called. It exits with 2 wherever it is in an error's chain.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WrongCall(pub String);
