//! What the models make of one pair.

use crate::models::lexicon::{Evidence, Linking, Sentence};
use crate::models::syntax::Tree;

/// Each array has the two sides, in the order of the language pair.
pub struct Analysis {
    pub sentences: [Sentence; 2],
    pub evidence: Evidence,
    pub linking: Linking,
    /// There are trees only if both languages have a parser.
    pub trees: Option<[Tree; 2]>,
    /// Γ, which needs the trees, and an edge in the first of them.
    pub match_degree: Option<f32>,
}
