//! The rule `mismatch`: the sides differ in one of the few words that change what a sentence says.
//!
//! Each check is narrow, since a translation may say the same in other words.

mod addresses;
mod check;
mod finding;
mod labels;
mod named_values;
mod negation;
mod placeholders;
mod question;
#[cfg(test)]
mod tests;
mod units;

pub use check::{find, recall};
pub use finding::{Mismatch, MismatchKind};
