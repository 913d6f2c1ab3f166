//! Finds what was dropped or refused, and makes input records of it again.
//!
//! Nothing is stored of a resend, and it is safe to repeat: a pair keeps its id, so the weigh role drops
//! a second copy as a duplicate, and an export takes each id once.

mod counts;
mod dead;
mod find;
mod rejected;
mod selection;

pub use counts::ResendCounts;
pub use selection::ResendSelection;
