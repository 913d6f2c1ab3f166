//! The positions of the features that only the decoders of a hypergraph have.

use crate::features::OWN_FEATURES;

/// What the grammar says of each edge, apart from its rule: see [`super::Grammar::edge_feature`].
pub const EDGE_FEATURE: usize = OWN_FEATURES;
/// The number of times that two translations are joined in order, by a rule that was not learnt.
pub const GLUE_RULES: usize = OWN_FEATURES + 1;
/// The number of rules that the grammar learnt itself, and did not take from the phrase table.
pub const OWN_RULES: usize = OWN_FEATURES + 2;
/// The number of gaps in those rules.
pub const GAPS: usize = OWN_FEATURES + 3;
/// The number of rules that change the order of their gaps.
pub const INVERSIONS: usize = OWN_FEATURES + 4;
/// The number of source words that those rules span.
pub const INVERTED_WORDS: usize = OWN_FEATURES + 5;
/// The log-probability of each rule, given the label of its root.
pub const RULE_GIVEN_ROOT: usize = OWN_FEATURES + 6;
