//! Finds, for a pair of a file, other pairs whose sides could be mistaken for its own.

use fastrand::Rng;
use hashbrown::HashMap;

use super::sides::TextPair;
use crate::text::WordKey;

/// Words are compared by so many letters, so that two forms of a word count as one.
const COMPARED_LETTERS: usize = 5;
/// A shorter word does not tell two texts apart.
const FEWEST_LETTERS: usize = 4;
/// So many pairs are tried for each word in common, or for a like length.
const MOST_TRIED: usize = 60;

/// An index of the second sides of a file.
pub struct LookAlikes<'a> {
    pairs: &'a [TextPair],
    long_words: Vec<Vec<WordKey>>,
    pairs_with_word: HashMap<WordKey, Vec<usize>>,
}

impl<'a> LookAlikes<'a> {
    pub fn new(pairs: &'a [TextPair]) -> Self {
        let long_words = Vec::from_iter(pairs.iter().map(|[_, second]| long_words(second)));
        let mut pairs_with_word = HashMap::<_, Vec<_>>::new();
        for (n, words) in long_words.iter().enumerate() {
            for word in words {
                pairs_with_word.entry(*word).or_default().push(n);
            }
        }
        LookAlikes { pairs, long_words, pairs_with_word }
    }

    /// An aligner's mistake: about the same length and the same final mark, and no long word in common.
    pub fn of_same_length(&self, n: usize, random: &mut Rng) -> Option<usize> {
        let length = |n: usize| self.pairs[n][1].len();
        (0..MOST_TRIED)
            .map(|_| random.usize(..self.pairs.len()))
            .filter(|other| self.may_stand_in(n, *other) && self.shared_count(n, *other) == 0)
            .min_by_key(|other| length(n).abs_diff(length(*other)))
    }

    /// A miner's mistake: many words in common, although each has a long word that the other lacks.
    pub fn near_miss(&self, n: usize, random: &mut Rng) -> Option<usize> {
        let mut best: Option<(f32, usize)> = None;
        for word in &self.long_words[n] {
            let others = &self.pairs_with_word[word];
            let start = random.usize(..others.len());
            for &other in others[start..].iter().chain(&others[..start]).take(MOST_TRIED) {
                let shared = self.shared_count(n, other);
                let sizes = [n, other].map(|pair| self.long_words[pair].len());
                let likeness = shared as f32 / (sizes[0] + sizes[1] - shared) as f32;
                let is_better = best.is_none_or(|(best_likeness, _)| likeness > best_likeness);
                if is_better && shared < sizes[0].min(sizes[1]) && self.may_stand_in(n, other) {
                    best = Some((likeness, other));
                }
            }
        }
        best.map(|(_, other)| other)
    }

    fn shared_count(&self, n: usize, other: usize) -> usize {
        self.long_words[n].iter().filter(|word| self.long_words[other].contains(word)).count()
    }

    fn may_stand_in(&self, n: usize, other: usize) -> bool {
        let final_mark =
            |n: usize| self.pairs[n][1].chars().next_back().filter(|last| !last.is_alphanumeric());
        (0..2).all(|side| self.pairs[n][side] != self.pairs[other][side])
            && final_mark(n) == final_mark(other)
    }
}

fn long_words(text: &str) -> Vec<WordKey> {
    let text = text.to_lowercase();
    let words = text.split(|c: char| !c.is_alphabetic()).filter(|word| word.len() >= FEWEST_LETTERS);
    let mut keys = Vec::from_iter(
        words.map(|word| WordKey::of(&String::from_iter(word.chars().take(COMPARED_LETTERS)))),
    );
    keys.sort_unstable();
    keys.dedup();
    keys
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_miss_differs_both_ways_and_a_stranger_shares_nothing() {
        let texts = [
            "Delete this folder",
            "Deletes this folder now",
            "Rename this folder",
            "Connect over cable",
            "Ok",
        ];
        let pairs = texts.map(|text| [text.to_uppercase(), text.to_owned()]);
        let look_alikes = LookAlikes::new(&pairs);
        let mut random = Rng::with_seed(1);
        assert_eq!(look_alikes.near_miss(0, &mut random), Some(2));
        assert_eq!(look_alikes.of_same_length(0, &mut random), Some(3));
        assert_eq!(look_alikes.near_miss(3, &mut random), None);
    }
}
