//! What goes in and what comes out. A bad record is a value ([`Invalid`]), never an error.

mod flag;
pub mod host;
mod input;
mod invalid;
mod limits;
mod output;
mod pair_id;
mod parse;
mod quality;
mod settings;
mod verdict;

pub use flag::Flag;
pub use input::{Body, Document, Input, Provenance};
pub use invalid::{Fault, Invalid};
pub use limits::Limits;
pub use output::Pair;
pub use pair_id::PairId;
pub use parse::LangDefaults;
pub use quality::{TYPICAL_MACHINE, quality_of};
pub use settings::Settings;
pub use verdict::{Reason, Verdict};
