//! Makes labelled examples from clean pairs and judged ones, and fits a classifier to them.

use anyhow::{Result, ensure};
use fastrand::Rng;

use super::listing::{Labels, with_labels};
use super::sides::{Corpus, TextPair};
use super::spoil::CleanFile;
use super::variation::{add_crawl_damage, make_unfamiliar};
use crate::score::filter::classifier::{Example, PairNetwork, Schedule};
use crate::score::filter::features::{COUNT, Features, NAMES};
use crate::score::filter::{Judge, Settings, TextMeasures};
use crate::text::Words;

pub const MIN_PAIRS: usize = 200;

/// A second side with fewer bytes is that of a label or a greeting, or else of a short sentence.
const LABEL_BYTES: usize = 40;
const SHORT_BYTES: usize = 70;

/// What a judged pair counts for, where a made-up one counts 1. The bad ones that people are given to judge are
/// those that other filters missed, and a raw crawl has far more of them.
const JUDGED_GOOD_WEIGHT: f32 = 2.0;
const JUDGED_BAD_WEIGHT: f32 = 6.5;

/// The choices that `bitextd train` leaves to its user.
pub struct Recipe {
    /// How many clean examples to make, and as many spoilt ones.
    pub examples: usize,
    /// At most this share of an example's words is reworded, as a free translation would have them.
    pub looseness: f32,
    /// Of the pairs that pass the text rules, the share that the score expects to be translations.
    pub good_share: f32,
    /// Features whose names end so are left out.
    pub without: Vec<String>,
}

/// The examples that have been made so far. Those from the last tenth of each clean file are for calibration.
pub struct Examples<'a> {
    recipe: &'a Recipe,
    for_training: Vec<Example<COUNT>>,
    for_calibration: Vec<Example<COUNT>>,
}

impl<'a> Examples<'a> {
    pub fn new(recipe: &'a Recipe) -> Self {
        Examples { recipe, for_training: Vec::new(), for_calibration: Vec::new() }
    }

    /// Adds up to `wanted` clean examples from the pairs of one file, and as many spoilt ones.
    pub fn add_from(&mut self, judge: &Judge, file: &CleanFile, wanted: usize, random: &mut Rng) {
        let Recipe { looseness, good_share, .. } = *self.recipe;
        let pair_count = file.pairs.len();
        let wanted = wanted.min(4 * pair_count);
        let mut made = 0;
        for _ in 0..20 * wanted {
            if made == wanted {
                break;
            }
            // Corpora have few pairs of a word or two, and crawls have many.
            let draw_count = if random.f32() < 0.1 { 12 } else { 1 };
            let drawn = (0..draw_count).map(|_| random.usize(..pair_count));
            let n = drawn.min_by_key(|n| file.pairs[*n][1].len()).expect("a pair is drawn");
            let Some([clean, spoilt]) = contrasting_features(judge, file, n, looseness, random) else {
                continue;
            };
            let is_for_calibration = n * 10 >= pair_count * 9;
            let examples =
                if is_for_calibration { &mut self.for_calibration } else { &mut self.for_training };
            examples.push(Example { inputs: clean, is_good: true, weight: 2.0 * good_share });
            examples.push(Example { inputs: spoilt, is_good: false, weight: 2.0 * (1.0 - good_share) });
            made += 1;
        }
    }

    /// Adds each judged pair as it is, and again with some of its words unknown.
    pub fn add_judged(&mut self, judge: &Judge, corpus: &Corpus, random: &mut Rng) {
        for (pairs, is_good) in [(&corpus.judged_good, true), (&corpus.judged_bad, false)] {
            for sides in pairs {
                for unknown_share in [0.0, 0.15] {
                    let weight = if is_good { JUDGED_GOOD_WEIGHT } else { JUDGED_BAD_WEIGHT };
                    let features = features_of(judge, sides, unknown_share, 0.0, random);
                    self.for_training.extend(features.map(|inputs| Example { inputs, is_good, weight }));
                }
            }
        }
    }

    /// Trains the network on, and returns its accuracy on the examples that it was only calibrated on.
    pub fn fit(&self, network: &mut PairNetwork, schedule: &Schedule, random: &mut Rng) -> Result<f32> {
        ensure!(
            self.for_training.len() >= MIN_PAIRS,
            "too few of the pairs pass the text rules: are the columns swapped?"
        );
        let Recipe { without, good_share, .. } = self.recipe;
        network
            .choose_inputs(&self.for_training, |n| !without.iter().any(|ending| NAMES[n].ends_with(ending)));
        network.fit(&self.for_training, schedule, random);
        network.calibrate(&self.for_calibration);
        let prior_logit = (good_share / (1.0 - good_share)).ln();
        let is_right =
            |example: &&Example<COUNT>| (network.logit(&example.inputs) >= prior_logit) == example.is_good;
        Ok(self.for_calibration.iter().filter(is_right).count() as f32
            / self.for_calibration.len().max(1) as f32)
    }
}

/// Makes a clean example and a spoilt one from pair `n`.
fn contrasting_features(
    judge: &Judge,
    file: &CleanFile,
    n: usize,
    looseness: f32,
    random: &mut Rng,
) -> Option<[Features; 2]> {
    let is_short = file.pairs[n][1].len() < SHORT_BYTES;
    // The shorter a bad pair is, the likelier it is to be another pair's look-alike.
    let look_alike_chance = match file.pairs[n][1].len() {
        ..LABEL_BYTES => 0.75,
        LABEL_BYTES..SHORT_BYTES => 0.4,
        _ => 0.15,
    };
    let takes_look_alike = random.f32() < look_alike_chance;
    let mut clean = if takes_look_alike { file.pairs[n].clone() } else { file.clean_pair(n, random) };
    let is_listing = random.f32() < if is_short { 0.15 } else { 0.08 };
    // A text that has one of its few words reworded is no translation any more.
    let looseness = if is_short { 0.2 * looseness } else { looseness };
    let varied_features = |mut sides: TextPair, random: &mut Rng| {
        add_crawl_damage(&mut sides, random);
        let unknown_share = 0.15 * random.f32().powi(2);
        let reworded_share = looseness * random.f32().powi(2);
        features_of(judge, &sides, unknown_share, reworded_share, random)
    };
    let spoilt_features = (0..4).find_map(|_| {
        if is_listing && random.f32() < 0.4 {
            return varied_features(with_labels(&clean, Labels::Different, random), random);
        }
        let spoilt = if !takes_look_alike {
            file.spoilt_pair(n, &clean, looseness, random)?
        } else if random.f32() < 0.3 {
            file.pair_in_wrong_language(n, random)?
        } else {
            file.crossed_pair(n, random)?
        };
        varied_features(if is_listing { with_labels(&spoilt, Labels::Same, random) } else { spoilt }, random)
    })?;
    if is_listing {
        clean = with_labels(&clean, Labels::Same, random);
    }
    Some([varied_features(clean, random)?, spoilt_features])
}

/// Measures a pair, with shares of its words made unknown and reworded. Returns `None` if it fails the
/// rules, because the classifier never meets such a pair.
fn features_of(
    judge: &Judge,
    sides: &TextPair,
    unknown_share: f32,
    reworded_share: f32,
    random: &mut Rng,
) -> Option<Features> {
    let langs = judge.word_models.langs;
    let words = [&Words::new(&sides[0], langs.first), &Words::new(&sides[1], langs.second)];
    let settings = Settings::default();
    if words.iter().any(|side| side.is_empty() || side.len() > settings.max_tokens) {
        return None;
    }
    let measures = TextMeasures::of(&judge.word_models, words);
    if !measures.broken_rules(&settings).is_empty() {
        return None;
    }
    let mut sentences = judge.look_up(words);
    make_unfamiliar(&mut sentences, unknown_share, reworded_share, random);
    Some(judge.features(words, &measures, &judge.analyse(words, sentences)))
}
