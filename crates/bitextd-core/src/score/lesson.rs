//! Takes from a judged pair what the learner needs of it.

use super::filter::{Analysis, TextMeasures};
use crate::learn::{Link, TrainingPair};
use crate::text::Kind;

const MOST_COPIED: f32 = 0.5;

/// `None` if a side has no word or too many, or is mostly a copy of the other.
pub fn training_pair_of(
    reading: &TextMeasures,
    Analysis { sentences, evidence, linking, .. }: &Analysis,
) -> Option<TrainingPair> {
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
    Some(TrainingPair { stems, links: links.collect(), widths: reading.widths.map(|width| width as u16) })
        .filter(TrainingPair::is_sound)
}
