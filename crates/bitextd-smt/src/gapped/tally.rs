//! The sums over the occurrences of each rule.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::occurrence::{MAX_TARGET_SYMBOLS, RuleOccurrence, key_of_target};
use crate::corpus::LinkedPair;
use crate::table::{LinkCounts, UnlinkedWords, WordLogProbabilities};
use crate::vocabulary::WordId;

/// For each position of a sentence pair, and for its end, the sum of a measure over the words before it.
pub struct RunningSums {
    source_log_probability: Vec<f32>,
    target_log_probability: Vec<f32>,
    unlinked_source_words: Vec<f32>,
}

impl RunningSums {
    pub fn new(pair: &LinkedPair, link_counts: &LinkCounts) -> Self {
        let summed = |mut values: Vec<f32>| {
            let mut sum = 0.0;
            values.push(0.0);
            for value in &mut values {
                sum += std::mem::replace(value, sum);
            }
            values
        };
        let WordLogProbabilities { source, target } = link_counts.word_log_probabilities(pair);
        RunningSums {
            source_log_probability: summed(source),
            target_log_probability: summed(target),
            unlinked_source_words: summed(
                UnlinkedWords::of(pair).source.into_iter().map(f32::from).collect(),
            ),
        }
    }
}

/// The sums for one rule. There are millions, so they are kept small.
pub struct Tally {
    pub source_key: u64,
    /// The target is in [`Tallies::targets`]. Rules that were seen earlier have earlier places.
    target_start: u32,
    target_length: u8,
    pub root_label: Option<u8>,
    /// The fewest source words that an occurrence has without a link.
    pub unlinked_words: u8,
    pub count: f32,
    /// Each occurrence counts here times the weight of its pair.
    pub weighted_count: f32,
    /// The logs of lex(f|e) and lex(e|f), each under the links that make it highest.
    pub log_lexical_weights: [f32; 2],
}

impl Tally {
    fn add(&mut self, other: &Tally) {
        self.count += other.count;
        self.weighted_count += other.weighted_count;
        self.unlinked_words = self.unlinked_words.min(other.unlinked_words);
        for (own, other) in self.log_lexical_weights.iter_mut().zip(other.log_lexical_weights) {
            *own = own.max(other);
        }
    }

    pub fn target<'a>(&self, targets: &'a [WordId]) -> &'a [WordId] {
        &targets[self.target_start as usize..][..self.target_length.into()]
    }
}

/// The tally of one occurrence, with its target.
pub struct MeasuredOccurrence {
    rule_key: u64,
    tally: Tally,
    target: [WordId; MAX_TARGET_SYMBOLS],
}

impl MeasuredOccurrence {
    pub fn new(occurrence: &RuleOccurrence, pair: &LinkedPair, weight: f32, sums: &RunningSums) -> Self {
        let in_source = |sums: &[f32]| {
            occurrence.sum_outside_gaps(|block| sums[block.source.end] - sums[block.source.start])
        };
        let in_target = |sums: &[f32]| {
            occurrence.sum_outside_gaps(|block| sums[block.target.end] - sums[block.target.start])
        };
        let mut target = [0; MAX_TARGET_SYMBOLS];
        let mut target_length = 0;
        for symbol in occurrence.target(pair) {
            target[target_length] = symbol;
            target_length += 1;
        }
        let tally = Tally {
            source_key: occurrence.source_key,
            target_start: 0,
            target_length: target_length as u8,
            root_label: occurrence.root_label,
            unlinked_words: in_source(&sums.unlinked_source_words) as u8,
            count: occurrence.count,
            weighted_count: occurrence.count * weight,
            log_lexical_weights: [
                in_source(&sums.source_log_probability),
                in_target(&sums.target_log_probability),
            ],
        };
        let rule_key = tally.source_key.rotate_left(1) ^ key_of_target(tally.target(&target).iter().copied());
        MeasuredOccurrence { rule_key, tally, target }
    }
}

#[derive(Default)]
pub struct Tallies {
    by_rule_key: HashMap<u64, Tally>,
    targets: Vec<WordId>,
}

impl Tallies {
    pub fn add(&mut self, occurrence: MeasuredOccurrence) {
        let MeasuredOccurrence { rule_key, tally, target } = occurrence;
        match self.by_rule_key.entry(rule_key) {
            Entry::Occupied(mut entry) => entry.get_mut().add(&tally),
            Entry::Vacant(entry) => {
                let target_start = self.targets.len() as u32;
                self.targets.extend(tally.target(&target));
                entry.insert(Tally { target_start, ..tally });
            }
        }
    }

    /// Gives the tallies, with those of one source together, and the list that their targets are in.
    pub fn into_sorted(self) -> (Vec<Tally>, Vec<WordId>) {
        let mut tallies: Vec<Tally> = self.by_rule_key.into_values().collect();
        tallies.sort_unstable_by_key(|tally| (tally.source_key, tally.target_start));
        (tallies, self.targets)
    }
}
