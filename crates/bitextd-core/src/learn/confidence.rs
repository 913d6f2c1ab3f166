//! Decides which pairs are good enough to learn from, and when a learnt lexicon can be trusted.

use crate::models::lexicon::LookedUpSentence;
use crate::text::TokenKind;

/// A lexicon that rests on fewer training pairs, and on nothing else, gives provisional results.
pub const MATURE_PAIR_COUNT: u64 = 3000;

const MIN_SCORE: f32 = 0.75;
const MIN_PROVISIONAL_SCORE: f32 = 0.5;

/// Whether a pair that has passed the rules is good enough to learn from.
///
/// With no lexicon few pairs score high, and a strict test would keep one from ever being learnt.
/// Where the models do not know the words, the score says too little to go by.
pub fn is_confident(score: f32, provisional: bool, sentences: &[LookedUpSentence; 2]) -> bool {
    if provisional {
        score >= MIN_PROVISIONAL_SCORE || sentences.iter().all(is_mostly_unknown)
    } else {
        score >= MIN_SCORE
    }
}

fn is_mostly_unknown(sentence: &LookedUpSentence) -> bool {
    let words = || sentence.words.iter().filter(|word| word.kind != TokenKind::Mark);
    2 * words().filter(|word| word.is_unknown()).count() > words().count()
}
