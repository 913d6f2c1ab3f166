//! What goes in and what comes out. A bad record is a value ([`Invalid`]), never an error.

mod input;
mod invalid;
mod output;
mod pair_id;

pub use input::{Body, Document, Input, LangDefaults, Limits, Provenance};
pub use invalid::{Fault, Invalid};
pub use output::{Pair, Reason, Settings, Verdict};
pub use pair_id::PairId;
