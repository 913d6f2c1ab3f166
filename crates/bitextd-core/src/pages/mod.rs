//! From crawled pages to document pairs.
//!
//! A [`Page`] is read as `html`, and `extract` finds its main text and its language. A `signature` of it is then
//! `held` with those of its site, among which `matching` finds the translations.

mod address;
mod extract;
mod held;
mod html;
mod language_names;
mod matching;
mod page;
mod prepared;
mod settings;
mod signature;
#[cfg(test)]
mod tests;

pub use extract::Extracted;
pub use held::{Changes, HeldPage, HeldPages, PageNumber, PagePair, Unpaired};
pub use page::{Content, Page};
pub use prepared::{PageText, PairLine, PreparedPage, UnpairedReason, pair_record};
pub use settings::Settings;
