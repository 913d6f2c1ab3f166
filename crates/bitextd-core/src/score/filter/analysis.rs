//! What the models make of one pair.

use crate::models::lexicon::{LookedUpSentence, WordAlignment, WordPairEvidence};
use crate::models::syntax::Tree;

/// Each array has the two sides, in the order of the language pair.
pub struct Analysis {
    pub sentences: [LookedUpSentence; 2],
    pub evidence: WordPairEvidence,
    pub linking: WordAlignment,
    /// There are trees only if both languages have a parser.
    pub trees: Option<[Tree; 2]>,
    /// Γ, which needs the trees, and an edge in the first of them.
    pub match_degree: Option<f32>,
}
