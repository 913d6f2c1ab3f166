//! Tunes one translator, and has it translate the sets.

use std::fmt::Display;

use anyhow::Result;
use bitextd_smt::features::FeatureVector;
use bitextd_smt::kbest::{self, Translation};
use bitextd_smt::metrics::Reference;
use bitextd_smt::source::SourceSentence;
use bitextd_smt::translator::Translator;
use bitextd_smt::tune::{self, Candidate, KBestLists, TunedWeights};
use bitextd_smt::vocabulary::{Vocabulary, WordId};
use rayon::prelude::*;

use super::sets::EvaluationSets;
use crate::console::counted;
use crate::formats::write::Destination;

const K_BEST_SIZE: usize = 100;

/// The words of some translations of each sentence of a set, with the best first.
pub type TranslationLists = Vec<Vec<Vec<WordId>>>;

/// A translator that lacks only its weights.
pub struct TrainedSystem<'a> {
    pub translator: Box<dyn Translator + 'a>,
    pub language_model_count: usize,
    pub vocabulary: &'a Vocabulary,
    pub sets: &'a EvaluationSets,
}

impl TrainedSystem<'_> {
    /// Tunes once for each run, with the run's number as the seed. `say` is told of the progress.
    pub fn tune(
        &self,
        sentences: &[SourceSentence],
        runs: usize,
        say: &dyn Fn(&dyn Display),
    ) -> Vec<TunedWeights> {
        let tokenizer = self.sets.tokenizer();
        let references: Vec<_> =
            self.sets.tuning.references.iter().map(|text| Reference::new(text, tokenizer)).collect();
        let decode = |weights: &FeatureVector, step: &str| {
            let lists: KBestLists = sentences
                .par_iter()
                .zip(&references)
                .map(|(sentence, reference)| self.candidates(sentence, reference, weights))
                .collect();
            say(&format_args!("{step}: tuning BLEU {:.2}", tune::one_best_bleu(&lists)));
            lists
        };

        say(&format_args!("tuning on {}", counted(sentences.len() as u64, "sentence")));
        let initial_weights = self.translator.features().initial_weights(self.language_model_count);
        let initial_lists = decode(&initial_weights, "first weights");
        let mut tuned = Vec::new();
        for run in 1..=runs {
            let mut round = 0;
            tuned.push(tune::tune(initial_weights, &initial_lists, run as u64, |weights| {
                round += 1;
                decode(weights, &format!("run {run}, round {round}"))
            }));
        }
        tuned
    }

    fn candidates(
        &self,
        sentence: &SourceSentence,
        reference: &Reference,
        weights: &FeatureVector,
    ) -> Vec<Candidate> {
        let to_candidate = |translation: &Translation| Candidate {
            features: translation.features,
            bleu_stats: reference.compare(&self.text_of(&translation.words)),
        };
        self.translator.translate(sentence, weights, K_BEST_SIZE).iter().map(to_candidate).collect()
    }

    /// Gives up to `count` translations of each sentence.
    pub fn translate(
        &self,
        sentences: &[SourceSentence],
        weights: &FeatureVector,
        count: usize,
    ) -> TranslationLists {
        let list_of = |sentence| {
            self.translator
                .translate(sentence, weights, count)
                .into_iter()
                .map(|translation| translation.words)
                .collect()
        };
        sentences.par_iter().map(list_of).collect()
    }

    pub fn write_k_best_lists(
        &self,
        sentences: &[SourceSentence],
        weights: &FeatureVector,
        file: &Destination,
    ) -> Result<()> {
        file.write(|out| {
            for (index, sentence) in sentences.iter().enumerate() {
                let list = self.translator.translate(sentence, weights, K_BEST_SIZE);
                kbest::write(out, index, &list, self.translator.features(), self.vocabulary)?;
            }
            Ok(())
        })
    }

    pub fn text_of(&self, words: &[WordId]) -> String {
        self.vocabulary.detokenize(words, self.sets.direction.tgt)
    }
}
