//! What a pair has to teach: its stems, and the links that the score role found between them.

use serde::{Deserialize, Serialize};

/// Of a side. The cost of a lesson is the product of its sides.
const MOST_WORDS: usize = 64;

/// `candidates` stores this, so a change is a new version of that format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TrainingPair {
    /// For each side, the hashes of its words' stems. Marks, numbers and addresses are left out.
    pub(crate) stems: [Vec<[u8; 8]>; 2],
    pub(crate) links: Vec<Link>,
    pub(crate) widths: [u16; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Link {
    pub words: [u8; 2],
    /// How surely the models hold the two for translations, from 0 to 255.
    pub affinity: u8,
}

impl TrainingPair {
    /// A lesson may have come through Kafka, and is not trusted to be.
    pub(crate) fn is_sound(&self) -> bool {
        (0..2).all(|side| {
            let words = self.stems[side].len();
            (1..=MOST_WORDS).contains(&words)
                && self.widths[side] > 0
                && self.links.iter().all(|link| usize::from(link.words[side]) < words)
        })
    }
}
