//! What a pair has to teach: its stems, and the links that the score role found between them.

use serde::{Deserialize, Serialize};

use crate::filter::{Analysis, Reading};
use crate::text::Kind;

/// Of a side. The cost of a lesson is the product of its sides.
const MOST_WORDS: usize = 64;

const MOST_COPIED: f32 = 0.5;

/// `candidates` stores this, so a change is a new version of that format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lesson {
    /// For each side, the hashes of its words' stems. Marks, numbers and addresses are left out.
    pub(super) stems: [Vec<[u8; 8]>; 2],
    pub(super) links: Vec<Link>,
    pub(super) widths: [u16; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Link {
    pub words: [u8; 2],
    /// How surely the models hold the two for translations, from 0 to 255.
    pub affinity: u8,
}

impl Lesson {
    /// `None` if a side has no word or too many, or is mostly a copy of the other.
    pub fn of(reading: &Reading, Analysis { sentences, evidence, linking, .. }: &Analysis) -> Option<Lesson> {
        if reading.copied.iter().any(|share| *share > MOST_COPIED) {
            return None;
        }
        let mut stems = sentences.each_ref().map(|sentence| Vec::with_capacity(sentence.len()));
        let places = [0, 1].map(|side| {
            let places = sentences[side].words.iter().map(|word| {
                matches!(word.kind, Kind::Word | Kind::Han).then(|| {
                    stems[side].push(word.stem.0.to_le_bytes());
                    (stems[side].len() - 1) as u8
                })
            });
            places.collect::<Vec<_>>()
        });
        let links = linking.links.iter().filter_map(|(i, j)| {
            let (i, j) = (usize::from(*i), usize::from(*j));
            Some(Link {
                words: [places[0][i]?, places[1][j]?],
                affinity: (255.0 * evidence.affinity(i, j)) as u8,
            })
        });
        Some(Lesson { stems, links: links.collect(), widths: reading.widths.map(|width| width as u16) })
            .filter(Lesson::is_sound)
    }

    /// A lesson may have come through Kafka, and is not trusted to be.
    pub(super) fn is_sound(&self) -> bool {
        (0..2).all(|side| {
            let words = self.stems[side].len();
            (1..=MOST_WORDS).contains(&words)
                && self.widths[side] > 0
                && self.links.iter().all(|link| usize::from(link.words[side]) < words)
        })
    }
}
