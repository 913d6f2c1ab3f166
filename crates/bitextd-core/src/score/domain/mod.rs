//! Domains: how like a sample of a field's text a sentence is.

mod domains;
mod sample;
mod similarity;

pub use domains::{Domains, Settings};
pub use sample::DomainText;
pub use similarity::Background;
