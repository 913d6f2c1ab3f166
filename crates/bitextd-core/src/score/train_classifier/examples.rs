//! Makes labelled examples from clean pairs, and fits a classifier to them.

use anyhow::{Result, ensure};
use fastrand::Rng;

use super::listing::{Labels, with_labels};
use super::sides::TextPair;
use super::spoil::CleanFile;
use super::variation::{add_crawl_damage, make_unfamiliar};
use crate::score::filter::classifier::{Classifier, Example};
use crate::score::filter::features::{Features, NAMES};
use crate::score::filter::{Judge, Settings, TextMeasures};
use crate::text::Words;

pub const MIN_PAIRS: usize = 200;

/// However strictly a classifier is trained, it is calibrated on translations that are this free.
const USUAL_LOOSENESS: f32 = 0.5;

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

/// The examples that have been made so far. Those from the last tenth of each file are for calibration.
#[derive(Default)]
pub struct Examples {
    for_training: Vec<Example>,
    for_calibration: Vec<Example>,
}

impl Examples {
    /// Adds up to `wanted` clean examples from the pairs of one file, and as many spoilt ones.
    pub fn add_from(
        &mut self,
        judge: &Judge,
        pairs: &[TextPair],
        wanted: usize,
        looseness: f32,
        random: &mut Rng,
    ) {
        let file =
            CleanFile { pairs, langs: [judge.word_models.langs.first, judge.word_models.langs.second] };
        let wanted = wanted.min(4 * pairs.len());
        let mut made = 0;
        let mut tries = 0;
        while made < wanted && tries < 100 * wanted {
            tries += 1;
            let n = random.usize(..pairs.len());
            // Corpora that may be used are rich in short sentences, and crawls are not.
            if random.f32() > (pairs[n][1].len() as f32 / 90.0).powi(2).max(0.15) {
                continue;
            }
            let is_for_calibration = n * 10 >= pairs.len() * 9;
            let looseness = if is_for_calibration { looseness.max(USUAL_LOOSENESS) } else { looseness };
            if let Some(both) = contrasting_examples(judge, &file, n, looseness, random) {
                let examples =
                    if is_for_calibration { &mut self.for_calibration } else { &mut self.for_training };
                examples.extend(both);
                made += 1;
            }
        }
    }

    /// Trains the network, and returns its accuracy on the examples that it was only calibrated on.
    pub fn fit(&self, classifier: &mut Classifier, recipe: &Recipe, random: &mut Rng) -> Result<f32> {
        ensure!(
            self.for_training.len() >= MIN_PAIRS,
            "too few of the pairs pass the text rules: are the columns swapped?"
        );
        let used: Vec<bool> =
            NAMES.iter().map(|name| !recipe.without.iter().any(|ending| name.ends_with(ending))).collect();
        classifier.train_network(&self.for_training, &used, random);
        classifier.calibrate(&self.for_calibration, recipe.good_share);
        let correct = (self.for_calibration.iter()).filter(|example| {
            (classifier.score(&example.features, None) >= recipe.good_share) == example.is_good
        });
        Ok(correct.count() as f32 / self.for_calibration.len().max(1) as f32)
    }
}

/// Makes a clean example and a spoilt one from pair `n`.
fn contrasting_examples(
    judge: &Judge,
    file: &CleanFile,
    n: usize,
    looseness: f32,
    random: &mut Rng,
) -> Option<[Example; 2]> {
    let mut clean = file.clean_pair(n, random);
    let listing_chance = if clean[1].len() < 60 { 0.4 } else { 0.1 };
    let is_listing = random.f32() < listing_chance;
    let spoilt_features = (0..4).find_map(|_| {
        let spoilt = if !is_listing {
            file.spoilt_pair(n, &clean, looseness, random)?
        } else if random.f32() < 0.4 {
            with_labels(&clean, Labels::Different, random)
        } else {
            with_labels(&file.spoilt_pair(n, &clean, looseness, random)?, Labels::Same, random)
        };
        varied_features(judge, file, spoilt, looseness, random)
    })?;
    if is_listing {
        clean = with_labels(&clean, Labels::Same, random);
    }
    let clean_features = varied_features(judge, file, clean, looseness, random)?;
    Some([
        Example { features: clean_features, is_good: true },
        Example { features: spoilt_features, is_good: false },
    ])
}

/// Varies a pair in harmless ways, and measures it. Returns `None` if it fails the rules, because
/// the classifier never meets such a pair.
fn varied_features(
    judge: &Judge,
    file: &CleanFile,
    mut sides: TextPair,
    looseness: f32,
    random: &mut Rng,
) -> Option<Features> {
    add_crawl_damage(&mut sides, random);
    let words = [0, 1].map(|side| Words::new(&sides[side], file.langs[side]));
    let words = words.each_ref();
    let settings = Settings::default();
    let measures = TextMeasures::of(&judge.word_models, words);
    if words.iter().any(|side| side.len() > settings.max_tokens)
        || !measures.broken_rules(&settings).is_empty()
    {
        return None;
    }
    let mut sentences = judge.look_up(words);
    let unknown_share = 0.15 * random.f32().powi(2);
    let reworded_share = looseness * random.f32().powi(2);
    make_unfamiliar(&mut sentences, unknown_share, reworded_share, random);
    Some(judge.features(words, &measures, &judge.analyse(words, sentences)))
}
