//! Changes that leave a translation a translation, and that the classifier must learn to overlook.

use fastrand::Rng;

use super::sides::{TextPair, is_sentence_end};
use crate::models::lexicon::LookedUpSentence;
use crate::models::vectors::{DIMENSIONS, Vector};
use crate::text::TokenKind;

/// Does what crawls do to good and bad pairs alike: a lost full stop, lost capitals.
pub fn add_crawl_damage(sides: &mut TextPair, random: &mut Rng) {
    let lost_stops = match random.usize(..20) {
        0 => [true, false],
        1 => [false, true],
        2 | 3 => [true, true],
        _ => [false, false],
    };
    let loses_capitals = random.usize(..12) == 0;
    for (text, loses_stop) in sides.iter_mut().zip(lost_stops) {
        let length_without_stop = text.trim_end_matches(is_sentence_end).trim_end().len();
        if loses_stop && length_without_stop > 0 {
            text.truncate(length_without_stop);
        }
        if loses_capitals {
            *text = text.to_lowercase();
        }
    }
}

/// Makes a pair look as one from another field or a freer translator would: a share of its words
/// becomes unknown, and another share stays known but matches less, or nothing.
pub fn make_unfamiliar(
    sentences: &mut [LookedUpSentence; 2],
    unknown_share: f32,
    reworded_share: f32,
    random: &mut Rng,
) {
    for sentence in sentences {
        let words = sentence.words.iter_mut().zip(&mut sentence.vectors);
        for (word, vector) in words.filter(|(word, _)| matches!(word.kind, TokenKind::Word | TokenKind::Han))
        {
            let draw = random.f32() / if word.is_content() { 1.0 } else { 0.3 };
            if draw >= unknown_share + reworded_share {
                continue;
            }
            word.senses = Default::default();
            if draw < unknown_share {
                word.likeliest_translation = 0.0;
                word.familiarity = 0.0;
                word.has_own_vector = false;
                word.frequency = 1e-6;
                *vector = Vector::NONE;
                word.name_like = word.kind == TokenKind::Word;
            } else if vector.exists() {
                let mut blend = [0.0; DIMENSIONS];
                vector.add_to(&mut blend, random.f32());
                Vector::arbitrary(random.u64(..)).add_to(&mut blend, 0.6);
                *vector = Vector::quantise(&blend);
                word.shape = Default::default();
            }
        }
    }
}
