//! How alike two words of different languages are spelled: as one name, as cognates, or by their sound.

use super::sentence::WordFacts;
use super::spelling::LetterPairs;
use crate::text::TokenKind;

/// Returns a likeness from 0 to 1. `a` is of the first language, and `b` of the second.
#[inline(always)]
pub fn spelling_likeness(a: &WordFacts, b: &WordFacts) -> f32 {
    match (a.kind, b.kind) {
        _ if a.identity == b.identity => same_spelling(a, b),
        (TokenKind::Word, TokenKind::Word) if a.shape.is_by_sound => same_sound(a, b),
        (TokenKind::Word, TokenKind::Word) => cognate(a.shape, b.shape),
        (TokenKind::Han, TokenKind::Word) => transliteration(a.shape, b.shape),
        _ => 0.0,
    }
}

/// Short frequent words are spelled alike by chance: `a`, `die`, `on`, `was`.
#[inline(always)]
fn same_spelling(a: &WordFacts, b: &WordFacts) -> f32 {
    if a.kind == TokenKind::Word && a.shape.count < 3 && a.frequency.max(b.frequency) > 1e-3 {
        0.1
    } else {
        1.0
    }
}

/// Goes by Dice's coefficient over the pairs of letters in both words.
#[inline(always)]
fn cognate(a: LetterPairs, b: LetterPairs) -> f32 {
    let shared = a.shared(b);
    let pairs = u32::from(a.count) + u32::from(b.count);
    if shared < 3 || 4 * shared <= pairs {
        return 0.0;
    }
    let dice = 2.0 * shared as f32 / pairs as f32;
    (2.0 * (dice - 0.45)).min(0.9)
}

/// A name in another script has nearly all the consonants of `name`, and perhaps an ending. There are few
/// classes of them, so a short match counts only for a word that is not known as something else.
#[inline(always)]
fn same_sound(word: &WordFacts, name: &WordFacts) -> f32 {
    let shared = word.shape.shared(name.shape) as u8;
    if shared < 3 || !(word.name_like || name.name_like) {
        return 0.0;
    }
    let lacking = name.shape.count - shared;
    let extra = word.shape.count - shared;
    let is_close = lacking <= shared / 4 && lacking + extra <= shared / 2 + 1;
    let least_shared = if word.name_like || lacking + extra == 0 { 3 } else { 4 };
    if is_close && shared >= least_shared {
        (0.18 * f32::from(shared) - 0.07 * f32::from(lacking + extra)).min(0.85)
    } else {
        0.0
    }
}

/// A name in pinyin holds the syllables of a Chinese word.
#[inline(always)]
fn transliteration(pinyin: LetterPairs, name: LetterPairs) -> f32 {
    let shared = pinyin.shared(name);
    if shared == 0 || shared < u32::from(pinyin.count.min(name.count)) {
        return 0.0;
    }
    let overlap = shared as f32 / f32::from(pinyin.count.max(name.count));
    0.9 * overlap * (0.4 * shared as f32).min(1.0)
}
