//! Takes from a judged pair what the learner needs of it.

use super::filter::{Analysis, TextMeasures};
use crate::learn::{TrainingLink, TrainingPair};
use crate::text::TokenKind;

const MAX_COPIED_SHARE: f32 = 0.5;

/// Returns `None` if a side has no word or too many, or is mostly a copy of the other.
pub fn training_pair_of(measures: &TextMeasures, analysis: &Analysis) -> Option<TrainingPair> {
    if measures.copied_shares.iter().any(|share| *share > MAX_COPIED_SHARE) {
        return None;
    }
    let mut stems = analysis.sentences.each_ref().map(|sentence| Vec::with_capacity(sentence.len()));
    // Only words have a stem, so each token gets its index among the stems, if it has one.
    let stem_indices = [0, 1].map(|side| {
        let indices = analysis.sentences[side].words.iter().map(|word| {
            matches!(word.kind, TokenKind::Word | TokenKind::Han).then(|| {
                stems[side].push(word.stem.0.to_le_bytes());
                (stems[side].len() - 1) as u8
            })
        });
        indices.collect::<Vec<_>>()
    });
    let mut links = Vec::new();
    for &(i, j) in &analysis.linking.links {
        let [i, j] = [i, j].map(usize::from);
        if let (Some(first), Some(second)) = (stem_indices[0][i], stem_indices[1][j]) {
            let affinity = (255.0 * analysis.evidence.affinity[(i, j)]) as u8;
            links.push(TrainingLink { words: [first, second], affinity });
        }
    }
    let training_pair = TrainingPair { stems, links, widths: measures.widths.map(|width| width as u16) };
    training_pair.is_well_formed().then_some(training_pair)
}
