//! The best translations in a chart, found lazily (Huang and Chiang, 2005).
//!
//! Very many derivations spell the same words. So the list of every item, and not only that of the sentence,
//! keeps just the best derivation of each wording (Huang, Knight and Joshi, 2006).
//!
//! A derivation is as deep as its sentence is long, so nothing here recurses.

use std::collections::BinaryHeap;

use hashbrown::{HashMap, HashSet};

use super::cube_pruning::Chart;
use super::features::{EDGE_FEATURE, INVERTED_WORDS};
use crate::features::{FEATURE_COUNT, FeatureVector, LANGUAGE_MODELS};
use crate::kbest::Translation;
use crate::phrase::extended_key;
use crate::ranked::Ranked;
use crate::rules::{MAX_GAPS, gap_of};
use crate::vocabulary::{END, START, WordId};

/// Returns up to `count` translations that differ in their words, with the best first.
pub(super) fn best_translations(chart: &Chart, count: usize) -> Vec<Translation> {
    let goal = chart.items.len() as u32 - 1;
    let mut lists = LazyLists { chart, by_item: HashMap::new(), seen_wordings: HashSet::new() };
    let mut translations = Vec::new();
    for rank in (0..).take(count) {
        let Some(entry) = lists.entry(goal, rank) else { break };
        let mut translation =
            Translation { words: Vec::new(), features: [0.0; FEATURE_COUNT], score: entry.score };
        lists.spell_out(entry.choice, &mut translation);
        translations.push(translation);
    }
    translations
}

/// A derivation, with an entry from the list of each of its tails.
#[derive(Clone, Copy)]
struct Choice {
    derivation: u32,
    ranks: [u32; MAX_GAPS],
    /// Ranks are raised from the first tail to the last, so that no choice is queued twice.
    last_raised_tail: usize,
}

#[derive(Clone, Copy)]
struct ListEntry {
    choice: Choice,
    score: f32,
    wording: WordingHash,
}

#[derive(Default)]
struct ItemList {
    entries: Vec<ListEntry>,
    queue: BinaryHeap<Ranked<Choice>>,
    /// The choices that follow this one are queued only when another entry is wanted.
    last_popped: Option<Ranked<Choice>>,
    is_complete: bool,
}

/// An entry that its item's list has not reached yet.
#[derive(Clone, Copy, Debug)]
struct MissingEntry {
    item: u32,
    rank: u32,
}

/// What is still to be spelled out.
enum Unspelled {
    Word(WordId),
    Choice(Choice),
}

struct LazyLists<'a> {
    chart: &'a Chart<'a>,
    by_item: HashMap<u32, ItemList>,
    seen_wordings: HashSet<(u32, u64)>,
}

impl LazyLists<'_> {
    /// The item's translation at this rank, counted from 0, if it has so many.
    fn entry(&mut self, item: u32, rank: u32) -> Option<ListEntry> {
        let mut missing = vec![MissingEntry { item, rank }];
        while let Some(&MissingEntry { item, rank }) = missing.last() {
            if self.known_entry(item, rank).is_ok() {
                missing.pop();
                continue;
            }
            let mut list = self.by_item.remove(&item).unwrap_or_else(|| self.new_list(item));
            missing.extend(self.take_next_choice(item, &mut list).err());
            self.by_item.insert(item, list);
        }
        self.known_entry(item, rank).ok().flatten()
    }

    fn known_entry(&self, item: u32, rank: u32) -> Result<Option<ListEntry>, MissingEntry> {
        match self.by_item.get(&item) {
            Some(list) if list.is_complete || list.entries.len() > rank as usize => {
                Ok(list.entries.get(rank as usize).copied())
            }
            _ => Err(MissingEntry { item, rank }),
        }
    }

    /// Lists the best choice that is left, if its wording is new. If that needs an entry of a tail, it can be
    /// called again once that is known.
    fn take_next_choice(&mut self, item: u32, list: &mut ItemList) -> Result<(), MissingEntry> {
        if let Some(popped) = list.last_popped {
            for successor in self.successors(popped)?.into_iter().flatten() {
                list.queue.push(successor);
            }
            list.last_popped = None;
        }
        let Some(&Ranked { score, item: choice }) = list.queue.peek() else {
            list.is_complete = true;
            return Ok(());
        };
        let wording = self.wording(choice)?;
        list.last_popped = list.queue.pop();
        if self.seen_wordings.insert((item, wording.sum)) {
            list.entries.push(ListEntry { choice, score, wording });
        }
        Ok(())
    }

    fn new_list(&self, item: u32) -> ItemList {
        let derivations = &self.chart.derivations;
        let first = self.chart.items[item as usize].first_derivation;
        let all =
            std::iter::successors(Some(first), |derivation| derivations[*derivation as usize].next_of_item);
        let best_choice = |derivation: u32| Ranked {
            score: derivations[derivation as usize].score,
            item: Choice { derivation, ranks: [0; MAX_GAPS], last_raised_tail: 0 },
        };
        ItemList { queue: all.map(best_choice).collect(), ..ItemList::default() }
    }

    /// For each tail, the choice that takes its next entry, if there is one.
    fn successors(&self, popped: Ranked<Choice>) -> Result<[Option<Ranked<Choice>>; MAX_GAPS], MissingEntry> {
        let Ranked { score, item: choice } = popped;
        let tails = self.chart.derivations[choice.derivation as usize].tails();
        let mut successors = [None; MAX_GAPS];
        for (tail, item) in tails.iter().enumerate().skip(choice.last_raised_tail) {
            if let Some(next) = self.known_entry(*item, choice.ranks[tail] + 1)? {
                let loss = self.tail_entry(choice, tail)?.score - next.score;
                let mut successor = Choice { last_raised_tail: tail, ..choice };
                successor.ranks[tail] += 1;
                successors[tail] = Some(Ranked { score: score - loss, item: successor });
            }
        }
        Ok(successors)
    }

    fn tail_entry(&self, choice: Choice, tail: usize) -> Result<ListEntry, MissingEntry> {
        let item = self.chart.derivations[choice.derivation as usize].tails()[tail];
        let entry = self.known_entry(item, choice.ranks[tail])?;
        Ok(entry.expect("a choice is queued only if its tails have its ranks"))
    }

    fn wording(&self, choice: Choice) -> Result<WordingHash, MissingEntry> {
        let mut wording = WordingHash::EMPTY;
        for symbol in &self.chart.derivations[choice.derivation as usize].rule.target {
            wording = wording.followed_by(match gap_of(*symbol) {
                Some(gap) => self.tail_entry(choice, gap)?.wording,
                None => WordingHash::of(*symbol),
            });
        }
        Ok(wording)
    }

    /// The search keeps only scores, so the words and the features are collected afterwards.
    fn spell_out(&self, choice: Choice, translation: &mut Translation) {
        let mut unspelled = vec![Unspelled::Choice(choice)];
        while let Some(next) = unspelled.pop() {
            match next {
                Unspelled::Word(START | END) => {}
                Unspelled::Word(word) => translation.words.push(word),
                Unspelled::Choice(choice) => {
                    self.add_own_features(choice, &mut translation.features);
                    let target = &self.chart.derivations[choice.derivation as usize].rule.target;
                    unspelled.extend(target.iter().rev().map(|symbol| match gap_of(*symbol) {
                        Some(gap) => {
                            let filler = self.tail_entry(choice, gap);
                            Unspelled::Choice(filler.expect("the tails of an entry are known").choice)
                        }
                        None => Unspelled::Word(*symbol),
                    }));
                }
            }
        }
    }

    /// Adds what a choice has beside the features of its tails.
    fn add_own_features(&self, choice: Choice, features: &mut FeatureVector) {
        let derivation = &self.chart.derivations[choice.derivation as usize];
        for (sum, value) in features.iter_mut().zip(derivation.rule.features) {
            *sum += value;
        }
        for (sum, value) in features[LANGUAGE_MODELS..].iter_mut().zip(derivation.lm_scores) {
            *sum += value;
        }
        features[EDGE_FEATURE] += derivation.edge_feature;
        features[INVERTED_WORDS] += derivation.inverted_words;
    }
}

/// A polynomial hash of some words. That of a longer text follows from those of its parts.
#[derive(Clone, Copy)]
struct WordingHash {
    sum: u64,
    /// The base, raised to the number of words.
    power: u64,
}

impl WordingHash {
    const BASE: u64 = 0x9e37_79b9_7f4a_7c15;
    const EMPTY: WordingHash = WordingHash { sum: 0, power: 1 };

    fn of(word: WordId) -> Self {
        WordingHash { sum: extended_key(0, word), power: WordingHash::BASE }
    }

    fn followed_by(self, next: WordingHash) -> Self {
        WordingHash {
            sum: self.sum.wrapping_mul(next.power).wrapping_add(next.sum),
            power: self.power.wrapping_mul(next.power),
        }
    }
}
