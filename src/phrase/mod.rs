//! Phrase pairs that are consistent with the word links.

use crate::graph;
use crate::text::Words;

/// What the weigh role needs to know of a pair beyond its record.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fingerprint {}

impl Fingerprint {
    /// The sides and the sorted links are in the order of the language pair.
    pub fn of(_first: &Words, _second: &Words, _links: &[(u16, u16)], _settings: &graph::Settings) -> Self {
        Fingerprint {}
    }
}

/// Every occurrence of a phrase pair, spelled as the graph tells them apart.
pub fn spelled(
    _first: &Words,
    _second: &Words,
    _links: &[(u16, u16)],
    _settings: &graph::Settings,
) -> Vec<(String, String)> {
    Vec::new()
}
