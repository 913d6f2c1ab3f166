//! The keys by which the weigh role caps rival translations and templates.
//!
//! A template is found on one side. Its *skeleton* is that side's words, with one mask for each run of
//! names and numbers. A *frame* is the skeleton with a hole in it, or the whole skeleton. Two sentences
//! that differ only in names, numbers and one slot share the frame whose hole is that slot.
//!
//! The journal stores these keys, so the way in which they are hashed never changes.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::models::lexicon::LookedUpSentence;
use crate::text::{TokenKind, Words, characters, sentence_key};

// A frame must say so much that sentences seldom share it by chance, as they do "I want to …". What it
// says is the sum of its words' weights, of which a rare word has nearly 1.
/// The least that a frame says if only names and numbers are left out of it.
const LEAST_AROUND_NAMES: f32 = 0.9;
/// The least that a frame says around a hole of one, two or three words.
const LEAST_AROUND_HOLE: [f32; 3] = [1.8, 3.5, 4.5];
/// The fewest words of a frame, without its masks.
const FEWEST_FRAME_WORDS: usize = 2;
/// A word such as "from" or "with" weighs less than this.
const SMALL_WORD_WEIGHT: f32 = 0.4;

/// What stands in a skeleton for names and numbers.
const MASK_KEY: u64 = 0;

/// A key has only 32 bits. A collision adds one to a count, which matters only next to a cap.
pub type CapKey = u32;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct CapKeys {
    /// The sentence that the frames are from, and then the other one.
    pub sentences: [CapKey; 2],
    /// The pair is counted under the first frame unless another is already in use. That one is a guess
    /// at the slot, which differs from pair to pair, so some pair of a template soon guesses right.
    pub frames: Vec<CapKey>,
}

impl CapKeys {
    /// Both arguments are in the order of the language pair.
    pub fn of(sides: [&Words; 2], sentences: &[LookedUpSentence; 2]) -> Self {
        // Capitals show the names. The second side is English, if either is.
        let has_case = |side: usize| {
            sides[side].text().contains(|c: char| c.is_lowercase() || characters::is_uppercase(c))
        };
        let (framed, other) = if has_case(1) || !has_case(0) { (1, 0) } else { (0, 1) };
        let key_of_sentence = |side: usize| {
            let text = sides[side].text();
            let key = sentence_key(text).unwrap_or_else(|| xxh3_64_with_seed(text.as_bytes(), 0));
            chain(side as u64, key) as CapKey
        };
        let skeleton = skeleton_of(sides[framed], &sentences[framed], sides[other]);
        CapKeys { sentences: [framed, other].map(key_of_sentence), frames: frames_of(&skeleton) }
    }
}

/// A word of a skeleton, or a mask.
struct SkeletonPart {
    key: u64,
    /// How much it says. A mask says nothing.
    weight: f32,
    /// Whether a hole may start or end with it.
    may_fill_slot: bool,
    /// Whether it is a first word with a capital, which may be a name although nothing else says so.
    may_be_name: bool,
}

fn skeleton_of(words: &Words, sentence: &LookedUpSentence, other_side: &Words) -> Vec<SkeletonPart> {
    let has_capitals = words.text().contains(characters::is_uppercase);
    let title_start = words_that_open_a_title(words, sentence);
    let mut skeleton: Vec<SkeletonPart> = Vec::with_capacity(words.len());
    for (n, (token, word)) in words.tokens().iter().zip(&sentence.words).enumerate() {
        if token.kind == TokenKind::Mark {
            continue;
        }
        let has_capital = words.has_capital(n);
        let is_copied_name =
            (has_capital || !has_capitals) && word.is_content() && other_side.contains(token.key);
        let is_name = is_copied_name || (word.name_like && (n >= title_start || word.is_unknown()));
        if is_name || matches!(word.kind, TokenKind::Number | TokenKind::Url) {
            if skeleton.last().is_none_or(|last| last.key != MASK_KEY) {
                skeleton.push(SkeletonPart {
                    key: MASK_KEY,
                    weight: 0.0,
                    may_fill_slot: true,
                    may_be_name: false,
                });
            }
        } else {
            skeleton.push(SkeletonPart {
                key: token.key.0,
                weight: word.weight(),
                may_fill_slot: word.is_content(),
                may_be_name: skeleton.is_empty() && has_capital,
            });
        }
    }
    skeleton
}

/// In a title every word may have a capital. Those before its first small word mostly say what it is about,
/// as in "Cheap Flights to Oslo". Gives their number, which is 0 for any other sentence.
fn words_that_open_a_title(words: &Words, sentence: &LookedUpSentence) -> usize {
    let is_telling = |n: &usize| sentence.words[*n].weight() > SMALL_WORD_WEIGHT;
    let has_capital = |n: usize| !words.surface(n).starts_with(char::is_lowercase);
    let is_title = (0..words.len()).filter(is_telling).all(has_capital);
    let opening_end = (0..words.len()).find(|n| !is_telling(n));
    opening_end.filter(|end| is_title && words.tokens()[*end].is_word()).unwrap_or(0)
}

/// Lists the frames that say enough, with the guess first.
fn frames_of(skeleton: &[SkeletonPart]) -> Vec<CapKey> {
    let starts = running_hashes(skeleton.iter());
    let ends = running_hashes(skeleton.iter().rev());
    let mut holes = holes_of(skeleton);
    let guessed_slot = guess_slot(skeleton, starts[skeleton.len()]);
    // A wide hole around the guess is the most likely to hold the real slot.
    let best = (0..holes.len()).max_by_key(|n| (holes[*n].contains(&guessed_slot), holes[*n].len()));
    if let Some(best) = best {
        holes.swap(0, best);
    }
    let key_of = |hole: &Range<usize>| chain(starts[hole.start], ends[skeleton.len() - hole.end]) as CapKey;
    holes.iter().map(key_of).collect()
}

/// Half of all guesses go to the rarest word, and the others to any.
fn guess_slot(skeleton: &[SkeletonPart], chance: u64) -> usize {
    let slots: Vec<usize> = (0..skeleton.len()).filter(|n| skeleton[*n].may_fill_slot).collect();
    let rarest = || slots.iter().max_by(|a, b| skeleton[**a].weight.total_cmp(&skeleton[**b].weight));
    let drawn = (chance % (2 * slots.len() as u64).max(1)) as usize;
    slots.get(drawn).or_else(rarest).copied().unwrap_or(0)
}

/// The holes that leave enough of the skeleton. The whole skeleton has an empty hole at its end.
fn holes_of(skeleton: &[SkeletonPart]) -> Vec<Range<usize>> {
    let weight_of = |parts: &[SkeletonPart]| parts.iter().map(|part| part.weight).sum::<f32>();
    let words_in = |parts: &[SkeletonPart]| parts.iter().filter(|part| part.key != MASK_KEY).count();
    let all_weight = weight_of(skeleton);
    let all_words = words_in(skeleton);
    let leaves = |hole: &[SkeletonPart], least_weight: f32| {
        all_weight - weight_of(hole) >= least_weight && all_words - words_in(hole) >= FEWEST_FRAME_WORDS
    };
    let mut holes = Vec::with_capacity(LEAST_AROUND_HOLE.len() * skeleton.len());
    if all_words < skeleton.len() && leaves(&[], LEAST_AROUND_NAMES) {
        holes.push(skeleton.len()..skeleton.len());
    }
    for (start, first) in skeleton.iter().enumerate().filter(|(_, part)| part.may_fill_slot) {
        for (end, mut least_weight) in (start + 1..=skeleton.len()).zip(LEAST_AROUND_HOLE) {
            let hole = &skeleton[start..end];
            if hole.len() == 1 && (first.may_be_name || first.key == MASK_KEY) && start == 0 {
                least_weight = LEAST_AROUND_NAMES;
            }
            if skeleton[end - 1].may_fill_slot && leaves(hole, least_weight) {
                holes.push(start..end);
            }
        }
    }
    holes
}

/// The hash of no part, of the first, of the first two, and so on.
fn running_hashes<'a>(parts: impl ExactSizeIterator<Item = &'a SkeletonPart>) -> Vec<u64> {
    let mut hashes = Vec::with_capacity(parts.len() + 1);
    hashes.push(0);
    for part in parts {
        hashes.push(chain(hashes[hashes.len() - 1], part.key));
    }
    hashes
}

fn chain(hash: u64, key: u64) -> u64 {
    xxh3_64_with_seed(&key.to_le_bytes(), hash)
}
