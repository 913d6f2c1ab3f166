//! Trains the classifier of one language pair: first its fluency tables, and then its network. It starts from
//! the generic classifier, and so keeps what that has learnt of real crawls.

use anyhow::{Result, ensure};
use fastrand::Rng;

use super::examples::{Examples, MIN_PAIRS, Recipe};
use super::sides::Corpus;
use super::spoil::{CleanFile, OtherLanguages};
use crate::score::filter::Judge;
use crate::score::filter::classifier::{Fluency, Schedule, word_classes};
use crate::text::Words;

const SCHEDULE: Schedule = Schedule { epochs: 4, learning_rate: 6e-4, input_noise: 0.6, weight_decay: 0.0 };

/// Trains `judge`'s classifier on, with clean files that count equally. Returns its
/// accuracy on the tenth of the examples that it was only calibrated on.
pub fn train(judge: &mut Judge, corpus: &Corpus, recipe: &Recipe) -> Result<f32> {
    let files = &corpus.clean_files;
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

    let mut examples = Examples::new(recipe);
    let no_other_languages = OtherLanguages::new();
    for pairs in for_network {
        let file = CleanFile::new(pairs, judge.word_models.langs, &no_other_languages);
        examples.add_from(judge, &file, recipe.examples / files.len(), &mut random);
    }
    examples.add_judged(judge, corpus, &mut random);
    examples.fit(&mut judge.classifier.pair_network, &SCHEDULE, &mut random)
}
