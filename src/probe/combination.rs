//! The system `combined`: the cascade of `bitextd combine`, on the best few translations of the others.

use bitextd_core::text::{self, Words};
use bitextd_smt::combine::{Combiner, MAX_OUTPUTS_OF_A_SYSTEM, Method, Options, Outputs, Spelling};
use bitextd_smt::lm::LanguageModel;
use bitextd_smt::metrics::BleuStats;
use bitextd_smt::vocabulary::{self, Vocabulary, WordId};
use rayon::prelude::*;

use super::results::{RunResult, sentence_stats};
use super::sets::EvaluationSets;
use super::system::System;
use super::trained_system::TranslationLists;

/// How many translations of a sentence each system hands to the combination.
pub const LIST_SIZE: usize = MAX_OUTPUTS_OF_A_SYSTEM;

/// What one system made of the two sets, with the weights of one tuning run.
pub struct SystemOutputs {
    pub system: System,
    pub tuning: TranslationLists,
    pub test: TranslationLists,
}

/// Tunes a combination on the systems' translations of the tuning set, and combines those of the test set.
pub fn combine(
    systems: &[SystemOutputs],
    language_model: &LanguageModel,
    vocabulary: &Vocabulary,
    sets: &EvaluationSets,
) -> RunResult {
    // The combination works on the translators' own tokens, which the language model knows.
    let target = sets.direction.tgt;
    let tokenized =
        |words: &Vec<WordId>| Vec::from_iter(words.iter().map(|word| vocabulary.spelling(*word))).join(" ");
    let outputs_of = |set: fn(&SystemOutputs) -> &TranslationLists| -> Vec<Outputs> {
        let of_line = |line: usize| {
            systems.iter().map(|system| set(system)[line].iter().map(tokenized).collect()).collect()
        };
        (0..set(&systems[0]).len()).map(of_line).collect()
    };
    let tokenize = |reference: &String| {
        let cleaned = text::clean(reference);
        Vec::from_iter(vocabulary::spellings(&Words::new(&cleaned, target), target)).join(" ")
    };
    let running_text = |tokens: &String| vocabulary::detokenize(tokens.split_whitespace(), target);

    let options = Options {
        method: Method::Cascade,
        system_count: systems.len(),
        spelling: Spelling::Tokenized,
        language_model: Some((language_model, vocabulary)),
    };
    let references: Vec<String> = sets.tuning.references.iter().map(tokenize).collect();
    let tuned = Combiner::tune(options, &outputs_of(|system| &system.tuning), &references);
    let tuning_translations: Vec<String> = tuned.translations.iter().map(running_text).collect();
    let tuning_stats = sentence_stats(&tuning_translations, &sets.tuning, sets.tokenizer());
    let tuning_bleu = tuning_stats.into_iter().sum::<BleuStats>().score();

    let test_outputs = outputs_of(|system| &system.test);
    let translations =
        test_outputs.par_iter().map(|line| running_text(&tuned.combiner.combine(line))).collect();
    let names = systems.iter().map(|outputs| outputs.system.into());
    RunResult::new(names.zip(tuned.combiner.system_weights()).collect(), tuning_bleu, translations, sets)
}
