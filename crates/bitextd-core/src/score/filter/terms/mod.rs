//! Finds, in one pass over a side, all the words that its profile lists under `[terms]`.

mod index;
mod kind;
mod side;
mod spaced_text;

pub use kind::TermKind;
pub use side::{SideTerms, Term};
pub use spaced_text::SpacedText;
