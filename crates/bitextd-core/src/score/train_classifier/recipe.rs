//! Trains the classifier of one language pair: first its fluency tables, and then its network.

use anyhow::{Result, ensure};
use fastrand::Rng;

use super::examples::{Examples, MIN_PAIRS, Recipe};
use super::sides::TextPair;
use crate::score::filter::Judge;
use crate::score::filter::classifier::{Fluency, word_classes};
use crate::text::Words;

/// Trains `judge`'s classifier on the pairs of several files, which count equally. Returns its
/// accuracy on the tenth of the examples that it was only calibrated on.
pub fn train(judge: &mut Judge, files: &[Vec<TextPair>], recipe: &Recipe) -> Result<f32> {
    let mut random = Rng::with_seed(1);
    let langs = [judge.word_models.langs.first, judge.word_models.langs.second];
    let pair_count: usize = files.iter().map(Vec::len).sum();
    ensure!(
        pair_count >= MIN_PAIRS,
        "a classifier needs at least {MIN_PAIRS} pairs, and there are {pair_count}"
    );

    // Fluency is learnt from other sentences than the network, which else would trust it too much.
    let (for_fluency, for_network): (Vec<_>, Vec<_>) =
        files.iter().map(|pairs| pairs.split_at(pairs.len() / 3)).unzip();
    if let Some(parsers) = &judge.parsers {
        let sample = for_fluency.iter().flat_map(|pairs| pairs.iter().take(recipe.examples / files.len()));
        let mut classes = [Vec::new(), Vec::new()];
        for pair in sample {
            let words = [0, 1].map(|side| Words::new(&pair[side], langs[side]));
            for (side, sentence) in judge.look_up(words.each_ref()).iter().enumerate() {
                let tree = parsers[side].parse(&words[side]);
                classes[side].push(word_classes(&words[side], sentence, &tree.tags));
            }
        }
        judge.classifier.fluency = classes.map(|sentences| Fluency::train(&sentences));
    }

    let mut examples = Examples::default();
    for pairs in for_network {
        examples.add_from(judge, pairs, recipe.examples / files.len(), recipe.looseness, &mut random);
    }
    examples.fit(&mut judge.classifier, recipe, &mut random)
}
