//! Whether words stand in an order that the language uses, whatever they say.
//!
//! A word is seen as itself if it is very common, and else as its part of speech, so that text from
//! an unknown field looks no less fluent.

use hashbrown::HashMap;

use crate::models::container::Section;
use crate::models::lexicon::LookedUpSentence;
use crate::models::syntax::Tag;
use crate::text::{TokenKind, Words};

const SLOT_BITS: u32 = 17;
const STEPS_PER_NAT: f32 = 24.0;
/// The class that stands before a text's first word and after its last.
const BOUNDARY: u64 = u64::MAX;

/// A hash table that says, for two classes of word, how much more often they are neighbours than by
/// chance.
#[derive(Clone, Default)]
pub struct Fluency(pub(super) Section<i8>);

/// Returns the class of each word, between two boundaries.
pub fn word_classes(words: &Words, sentence: &LookedUpSentence, tags: &[Tag]) -> Vec<u64> {
    let class = |n: usize| {
        let (token, word) = (&words.tokens()[n], &sentence.words[n]);
        match token.kind {
            TokenKind::Number => Tag::Num as u64,
            TokenKind::Mark => token.key.0,
            _ if word.frequency > 4e-4 => token.key.0,
            // A word that was cut in two leaves single characters.
            TokenKind::Han if token.span().len() == 3 => 32 + tags[n] as u64,
            _ => tags[n] as u64,
        }
    };
    [BOUNDARY].into_iter().chain((0..words.len()).map(class)).chain([BOUNDARY]).collect()
}

fn slot(left: u64, right: u64) -> usize {
    let mixed_left = left.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    let hash = (mixed_left ^ right).wrapping_mul(0xd6e8_feb8_6659_fd93);
    (hash >> (64 - SLOT_BITS)) as usize
}

impl Fluency {
    /// Returns the fluency of a text, in nats for each two neighbours. Where it starts and ends is left
    /// to other features.
    pub fn of(&self, words: &Words, sentence: &LookedUpSentence, tags: &[Tag]) -> f32 {
        let classes = word_classes(words, sentence, tags);
        let inner = classes[1..classes.len() - 1].windows(2);
        let steps: i32 =
            inner.filter_map(|pair| self.0.get(slot(pair[0], pair[1]))).map(|steps| i32::from(*steps)).sum();
        (steps as f32 / STEPS_PER_NAT + 1.0) / (words.len() + 2) as f32
    }

    /// Counts the neighbours in sentences that are given as their [`word_classes`].
    pub(crate) fn train(sentences: &[Vec<u64>]) -> Self {
        let mut class_counts = HashMap::<u64, f32>::new();
        let mut pair_counts = HashMap::<(u64, u64), f32>::new();
        for pair in sentences.iter().flat_map(|classes| classes.windows(2)) {
            *class_counts.entry(pair[0]).or_default() += 1.0;
            *pair_counts.entry((pair[0], pair[1])).or_default() += 1.0;
        }
        let total = sentences.iter().map(|classes| classes.len() - 1).sum::<usize>() as f32;
        let mut rarest_first: Vec<(u64, f32)> = class_counts.into_iter().collect();
        rarest_first.sort_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
        let mut table = vec![0; 1 << SLOT_BITS];
        // Of two pairs that share a slot, the one with more evidence keeps it.
        let mut evidence = vec![0.0; table.len()];
        for &(left, left_count) in &rarest_first {
            for &(right, right_count) in &rarest_first {
                let seen = pair_counts.get(&(left, right)).copied().unwrap_or(0.0);
                let expected = left_count * right_count / total;
                let slot = slot(left, right);
                if seen + expected > evidence[slot] {
                    evidence[slot] = seen + expected;
                    let nats = ((seen + 1.0) / (expected + 1.0)).ln().clamp(-3.0, 2.0);
                    table[slot] = (nats * STEPS_PER_NAT) as i8;
                }
            }
        }
        Fluency(table.into_iter().collect())
    }
}
