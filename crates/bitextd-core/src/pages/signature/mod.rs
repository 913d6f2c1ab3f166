//! What is held of a page in order to find its partner: a few kilobytes, whatever the page's size.

mod fields;
mod signer;
mod terms;

pub use fields::{OutlineEntry, Signature};
pub use signer::sign;
