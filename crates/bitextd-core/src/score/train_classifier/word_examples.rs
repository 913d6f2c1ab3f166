//! Makes examples for the network that weighs words, and fits it.
//!
//! Each word is seen twice: opposite its own translation, and opposite a look-alike that lacks it. So the
//! network's logit is how much likelier the word's clues are in a translation, however common the word is.

use fastrand::Rng;

use super::spoil::CleanFile;
use crate::score::filter::Judge;
use crate::score::filter::classifier::{Example, Schedule, WordNetwork};
use crate::score::filter::word_clues::CLUE_COUNT;
use crate::text::Words;

/// A longer side would give many examples that are much alike.
const MOST_WORDS_OF_A_SIDE: usize = 5;
const MOST_TOKENS: usize = 80;
const SCHEDULE: Schedule = Schedule { epochs: 4, learning_rate: 6e-3, input_noise: 0.3, weight_decay: 0.01 };

#[derive(Default)]
pub struct WordExamples(Vec<Example<CLUE_COUNT>>);

impl WordExamples {
    /// Adds the examples of `pair_count` pairs of one file.
    pub fn add_from(&mut self, judge: &Judge, file: &CleanFile, pair_count: usize, random: &mut Rng) {
        for _ in 0..pair_count.min(file.pairs.len()) {
            let n = random.usize(..file.pairs.len());
            let Some(other) = file.look_alike(n, random) else { continue };
            let [own, other] =
                [n, other].map(|n| [0, 1].map(|side| Words::new(&file.pairs[n][side], file.langs[side])));
            if own.iter().chain(&other).all(|side| side.len() <= MOST_TOKENS) {
                self.add_pair(judge, &own, &other, random);
            }
        }
    }

    fn add_pair(&mut self, judge: &Judge, own: &[Words; 2], other: &[Words; 2], random: &mut Rng) {
        let when_translated = judge.word_clues(own.each_ref());
        let [own_sentences, other_sentences] = [own, other].map(|pair| judge.look_up(pair.each_ref()));
        for side in 0..2 {
            let mut crossed = other.each_ref();
            crossed[side] = &own[side];
            let when_missing = &judge.word_clues(crossed)[side];
            let mut lacking = Vec::from_iter((0..own[side].len()).filter(|n| {
                let stem = own_sentences[side].words[*n].stem;
                other_sentences[side].words.iter().all(|word| word.stem != stem)
            }));
            random.shuffle(&mut lacking);
            let both_clues =
                lacking.into_iter().filter_map(|n| when_translated[side][n].zip(when_missing[n]));
            for (translated, missing) in both_clues.take(MOST_WORDS_OF_A_SIDE) {
                self.0.push(Example { inputs: translated, is_good: true, weight: 1.0 });
                self.0.push(Example { inputs: missing, is_good: false, weight: 1.0 });
            }
        }
    }

    pub fn fit(&self, random: &mut Rng) -> WordNetwork {
        let mut network = WordNetwork::random(random);
        network.choose_inputs(&self.0, |_| true);
        network.fit(&self.0, &SCHEDULE, random);
        network
    }
}
