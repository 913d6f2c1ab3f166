//! From a page to its main text and its language. Nothing here knows of any other page.

mod extracted;
mod furniture;
mod language;
mod main_text;
#[cfg(test)]
mod tests;

pub use extracted::Extracted;
pub use language::PageLanguage;
