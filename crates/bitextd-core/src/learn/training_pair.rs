//! What a pair has to teach: its stems, and the links that the score role found between them.

use serde::{Deserialize, Serialize};

/// The most words of a side. The cost of learning from a pair is the product of its sides.
const MAX_WORDS: usize = 64;

/// The `candidates` topic stores this, so a change is a new version of that format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TrainingPair {
    /// For each side, the hashes of its words' stems. Marks, numbers and addresses are left out.
    pub(crate) stems: [Vec<[u8; 8]>; 2],
    pub(crate) links: Vec<TrainingLink>,
    /// The width of each side's text.
    pub(crate) widths: [u16; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TrainingLink {
    /// These are indices into each side's stems.
    pub words: [u8; 2],
    /// How surely the models hold the two for translations, from 0 to 255.
    pub affinity: u8,
}

impl TrainingPair {
    /// A training pair may have come through Kafka, so the learner checks this before it relies on it.
    pub(crate) fn is_well_formed(&self) -> bool {
        (0..2).all(|side| {
            let words = self.stems[side].len();
            (1..=MAX_WORDS).contains(&words)
                && self.widths[side] > 0
                && self.links.iter().all(|link| usize::from(link.words[side]) < words)
        })
    }
}
