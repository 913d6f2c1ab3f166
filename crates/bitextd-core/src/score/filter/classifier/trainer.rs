//! Trains a classifier from clean pairs alone.

use anyhow::{Result, ensure};
use fastrand::Rng;

use super::Classifier;
use super::fluency::{self, Fluency};
use super::network::Network;
use super::noise::{self, Sides, Source};
use crate::score::filter::features::{Features, NAMES};
use crate::score::filter::{Judge, Settings, TextMeasures};
use crate::text::Words;

const FEWEST_PAIRS: usize = 200;

/// However strictly a classifier is trained, it is calibrated on translations that are this free.
const USUAL_LOOSENESS: f32 = 0.5;

/// Of the pairs that pass the text rules, the share that the score expects to be translations.
const GOOD_SHARE: f32 = 0.75;

pub struct Recipe {
    /// How many clean examples to make, and as many spoilt ones.
    pub examples: usize,
    /// At most this share of an example's words is reworded, as a free translation would have them.
    pub looseness: f32,
    /// Features whose names end so are left out.
    pub without: Vec<String>,
}

/// Trains `judge`'s classifier on the pairs of several files, which count equally. Returns its
/// accuracy on the tenth of the examples that it was only calibrated on.
pub fn train(judge: &mut Judge, files: &[Vec<Sides>], recipe: &Recipe) -> Result<f32> {
    let mut random = Rng::with_seed(1);
    let langs = [judge.word_models.langs.first, judge.word_models.langs.second];
    let count: usize = files.iter().map(Vec::len).sum();
    ensure!(count >= FEWEST_PAIRS, "a classifier needs at least {FEWEST_PAIRS} pairs, and there are {count}");

    // Fluency is learnt from other sentences than the network, which else would trust it too much.
    let (for_fluency, for_network): (Vec<_>, Vec<_>) =
        files.iter().map(|pairs| pairs.split_at(pairs.len() / 3)).unzip();
    if let Some(parsers) = judge.parsers {
        let sample = for_fluency.iter().flat_map(|pairs| pairs.iter().take(recipe.examples / files.len()));
        let mut classes = [Vec::new(), Vec::new()];
        for pair in sample {
            let words = [0, 1].map(|side| Words::new(&pair[side], langs[side]));
            for (side, sentence) in judge.look_up(words.each_ref()).iter().enumerate() {
                classes[side].push(fluency::classes(
                    &words[side],
                    sentence,
                    &parsers[side].parse(&words[side]).tags,
                ));
            }
        }
        judge.classifier.fluency = classes.map(|sentences| Fluency::train(&sentences));
    }

    let mut examples = Examples::default();
    for pairs in for_network {
        examples.make(judge, pairs, recipe.examples / files.len(), recipe.looseness, &mut random);
    }
    examples.fit(&mut judge.classifier, &recipe.without, &mut random)
}

/// Features, each with whether its pair is good.
#[derive(Default)]
pub struct Examples {
    for_training: Vec<(Features, bool)>,
    aside: Vec<(Features, bool)>,
}

impl Examples {
    /// Adds up to `wanted` clean examples from the pairs of one file, and as many spoilt ones.
    pub fn make(&mut self, judge: &Judge, pairs: &[Sides], wanted: usize, looseness: f32, random: &mut Rng) {
        let source = Source { pairs, langs: [judge.word_models.langs.first, judge.word_models.langs.second] };
        let wanted = wanted.min(4 * pairs.len());
        let (mut made, mut tries) = (0, 0);
        while made < wanted && tries < 100 * wanted {
            tries += 1;
            let n = random.usize(..pairs.len());
            // Corpora that may be used are rich in short sentences, and crawls are not.
            if random.f32() > (pairs[n][1].len() as f32 / 90.0).powi(2).max(0.15) {
                continue;
            }
            let is_aside = n * 10 >= pairs.len() * 9;
            let looseness = if is_aside { looseness.max(USUAL_LOOSENESS) } else { looseness };
            if let Some(both) = contrast(judge, &source, n, looseness, random) {
                (if is_aside { &mut self.aside } else { &mut self.for_training }).extend(both);
                made += 1;
            }
        }
    }

    /// Trains the network, and returns its accuracy on the examples that it was only calibrated on.
    pub fn fit(&self, classifier: &mut Classifier, without: &[String], random: &mut Rng) -> Result<f32> {
        ensure!(
            self.for_training.len() >= FEWEST_PAIRS,
            "too few of the pairs pass the text rules: are the columns swapped?"
        );
        let used: Vec<bool> =
            NAMES.iter().map(|name| !without.iter().any(|end| name.ends_with(end))).collect();
        classifier.network = Network::train(&self.for_training, &used, random);
        classifier.network.calibrate(&self.aside, GOOD_SHARE);
        let right = (self.aside.iter())
            .filter(|(features, good)| (classifier.score(features, None) >= GOOD_SHARE) == *good);
        Ok(right.count() as f32 / self.aside.len().max(1) as f32)
    }
}

/// A clean example and a spoilt one. Both pass the rules, as every pair does that is scored.
fn contrast(
    judge: &Judge,
    source: &Source,
    n: usize,
    looseness: f32,
    random: &mut Rng,
) -> Option<[(Features, bool); 2]> {
    let example = |mut sides: Sides, random: &mut Rng| {
        noise::roughen(&mut sides, random);
        let words = [0, 1].map(|side| Words::new(&sides[side], source.langs[side]));
        let (words, settings) = (words.each_ref(), Settings::default());
        let reading = TextMeasures::of(&judge.word_models, words);
        if words.iter().any(|side| side.len() > settings.max_tokens)
            || !reading.failures(&settings).is_empty()
        {
            return None;
        }
        let mut sentences = judge.look_up(words);
        let unknown = 0.15 * random.f32().powi(2);
        noise::estrange(&mut sentences, unknown, looseness * random.f32().powi(2), random);
        Some(judge.features(words, &reading, &judge.analyse(words, sentences)))
    };
    let mut clean = source.clean(n, random);
    let listing = random.f32() < if clean[1].len() < 60 { 0.4 } else { 0.1 };
    let spoilt = (0..4).find_map(|_| {
        let spoilt = match listing {
            true if random.f32() < 0.4 => noise::labelled(&clean, false, random),
            true => noise::labelled(&source.spoilt(n, &clean, looseness, random)?, true, random),
            false => source.spoilt(n, &clean, looseness, random)?,
        };
        example(spoilt, random)
    })?;
    if listing {
        clean = noise::labelled(&clean, true, random);
    }
    Some([(example(clean, random)?, true), (spoilt, false)])
}
