//! The phrase table. `extract` finds what one pair adds to it. `sorted` sums that for every phrase,
//! on disk, and `filtered` in memory for the phrases of some given sentences.

mod adaptation;
mod extract;
pub mod filtered;
mod lexical;
pub mod moses;
pub mod sorted;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

pub use self::adaptation::{Adaptation, Domain};
use super::vocabulary::WordId;

/// The most words on a side of a phrase pair.
pub const LONGEST: usize = 7;

/// The word before a phrase, the word after it, and their tags.
const CONTEXTS: usize = 4;

/// Moses' four, the two that use the weights, and one for each context.
pub const COLUMNS: usize = 6 + CONTEXTS;

pub fn phrase_key(words: &[WordId]) -> u64 {
    xxh3_64(bytemuck::cast_slice(words))
}

/// How often a phrase or a phrase pair occurs.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Counts {
    pub plain: u64,
    /// Each occurrence counts as much as its pair weighs.
    weighted: f64,
    /// Each occurrence in a retrieved pair counts as much as its context does in the domain.
    contexts: [f32; CONTEXTS],
}

impl Counts {
    fn add(&mut self, other: &Counts) {
        self.plain += other.plain;
        self.weighted += other.weighted;
        self.contexts.iter_mut().zip(other.contexts).for_each(|(own, other)| *own += other);
    }
}

/// What is known of a phrase pair from one occurrence, or from many.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Tally {
    pub counts: Counts,
    /// The logs of lex(f|e) and lex(e|f), under the links that suit each best.
    lexical: [f32; 2],
    /// Bit `LONGEST * i + j` links source word i to target word j.
    links: u64,
    /// The sum of the lexical logs under those links, which is the highest that was seen.
    merit: f32,
    /// In the order of [`super::features::REORDERING`].
    pub orientations: [u32; 6],
}

impl Tally {
    fn add(&mut self, other: &Tally) {
        self.counts.add(&other.counts);
        self.lexical = [0, 1].map(|n| self.lexical[n].max(other.lexical[n]));
        if (other.merit, other.links) > (self.merit, self.links) {
            (self.merit, self.links) = (other.merit, other.links);
        }
        self.orientations.iter_mut().zip(other.orientations).for_each(|(own, other)| *own += other);
    }

    pub fn links(&self) -> impl Iterator<Item = (usize, usize)> {
        (0..LONGEST * LONGEST)
            .filter(|bit| self.links >> bit & 1 == 1)
            .map(|bit| (bit / LONGEST, bit % LONGEST))
    }

    /// The table's columns, given the counts of the source phrase and of the target phrase.
    pub fn columns(&self, source: &Counts, target: &Counts) -> [f32; COLUMNS] {
        let Counts { plain, weighted, contexts } = self.counts;
        let [inverse, direct] = [target, source].map(|all| plain as f32 / all.plain as f32);
        let share = |part: f64, all: f64, otherwise| if all > 0.0 { (part / all) as f32 } else { otherwise };
        let context = |n: usize| share(contexts[n].into(), source.contexts[n].into(), direct);
        [
            inverse,
            self.lexical[0].exp(),
            direct,
            self.lexical[1].exp(),
            share(weighted, target.weighted, inverse),
            share(weighted, source.weighted, direct),
            context(0),
            context(1),
            context(2),
            context(3),
        ]
    }
}
