//! Trains, tunes and tests the translator of one variant.

use std::fmt::Display;

use anyhow::{Result, ensure};
use bitextd_smt::corpus::Linked;
use bitextd_smt::features::{self, Vector};
use bitextd_smt::kbest::{self, Translation};
use bitextd_smt::lm::{self, Model, arpa};
use bitextd_smt::metrics::{Reference, Tokenizer};
use bitextd_smt::phrasal::{Beam, Decoder, Rules};
use bitextd_smt::source::Reader;
use bitextd_smt::table::filtered::Filtered;
use bitextd_smt::table::{Adaptation, Domain};
use bitextd_smt::tune::{self, Candidate, Lists};
use bitextd_smt::vocabulary::{Vocabulary, WordId};
use rayon::prelude::*;

use super::corpus::Corpus;
use super::report::{Outcome, Run};
use super::sets::Set;
use super::variant::{Training, Variant};
use crate::batch::export::Direction;
use crate::console::{Console, counted};
use crate::formats::write::Destination;

const ORDER: usize = 4;
const K_BEST: usize = 100;

/// All that the variants have in common.
pub struct Bench<'a> {
    pub dev: &'a Set,
    pub test: &'a Set,
    pub direction: Direction,
    pub domain: Option<Domain<'a>>,
    pub given_model: Option<Model>,
    pub runs: usize,
    pub console: &'a Console,
}

type Pairs<'a> = Vec<(&'a Linked, f32)>;

impl Bench<'_> {
    /// `saved` has the files, if any, for the language model and for the test set's k-best lists.
    pub fn try_out(
        &self,
        variant: &Variant,
        corpus: &Corpus,
        vocabulary: &mut Vocabulary,
        saved: &[Option<Destination>; 2],
    ) -> Result<Outcome> {
        let mut pairs: Pairs = corpus.pairs.iter().map(|(pair, weight)| (pair, *weight)).collect();
        self.say(variant, format_args!("training on {}", counted(pairs.len() as u64, "pair")));
        let reader = Reader::new(pairs.iter().map(|(pair, _)| *pair), self.direction.src, self.direction.tgt);
        let [dev, test] = [self.dev, self.test]
            .map(|set| Vec::from_iter(set.sources.iter().map(|text| reader.read(text, vocabulary))));
        let vocabulary = &*vocabulary;

        let domain = self.domain.as_ref().filter(|_| variant.training == Training::Adapted);
        let adaptation = domain.map(|domain| Adaptation::new(&mut pairs, domain, vocabulary)).transpose()?;
        let table =
            Filtered::new(&mut pairs, dev.iter().chain(&test).map(Vec::as_slice), adaptation.as_ref())?;
        let trained = self.language_models(&pairs, adaptation.as_ref(), vocabulary, saved[0].as_ref())?;
        let models: Vec<&Model> = self.given_model.iter().chain(&trained).collect();
        let mut rules = Rules::new(table, variant.training >= Training::Weighted, &models);
        for word in dev.iter().chain(&test).flatten() {
            rules.fall_back(*word, reader.stand_in(*word, vocabulary), &models);
        }
        let decoder = Decoder { rules, models, beam: Beam::USUAL };

        let mut runs = Vec::new();
        for (n, tuned) in self.tune(variant, &decoder, &dev, vocabulary).into_iter().enumerate() {
            self.say(
                variant,
                format_args!("run {}: translating {}", n + 1, counted(test.len() as u64, "test sentence")),
            );
            let best = |sentence: &Vec<WordId>| {
                self.text(&decoder.translate(sentence, &tuned.weights, 1)[0], vocabulary)
            };
            let run = Run::new(tuned, test.par_iter().map(best).collect(), self.test, self.tokenizer());
            self.say(variant, format_args!("run {}: test BLEU {:.2}", n + 1, run.scores.bleu));
            runs.push(run);
        }
        let retrieved = adaptation.as_ref().map(Adaptation::retrieved);
        let outcome = Outcome::new(variant, pairs.len(), corpus.left_out, retrieved, runs);
        if let Some(file) = &saved[1] {
            let weights = &outcome.best_run().weights.0;
            let mut lists =
                test.iter().map(|sentence| decoder.translate(sentence, weights, K_BEST)).enumerate();
            file.write(|out| Ok(lists.try_for_each(|(n, list)| kbest::write(out, n, &list, vocabulary))?))?;
        }
        Ok(outcome)
    }

    /// That of all pairs, unless one was given, and that of the retrieved pairs.
    fn language_models(
        &self,
        pairs: &Pairs,
        adaptation: Option<&Adaptation>,
        vocabulary: &Vocabulary,
        file: Option<&Destination>,
    ) -> Result<Vec<Model>> {
        let (mut models, targets) = (Vec::new(), || pairs.iter().map(|(pair, _)| &pair.target[..]));
        if let Some(model) = &self.given_model {
            let known = targets().flatten().filter(|word| model.knows(**word)).count();
            ensure!(
                2 * known > targets().flatten().count(),
                "the model of --lm lacks most of the corpus's words: it must be of {} text, in lower case",
                self.direction.tgt
            );
        } else {
            let grams = lm::estimate(targets(), ORDER);
            file.map(|file| file.write(|out| Ok(arpa::write(out, &grams, vocabulary)?))).transpose()?;
            models.push(grams.into());
        }
        if let Some(adaptation) = adaptation {
            let retrieved = targets().zip(&adaptation.is_retrieved).filter(|(_, is)| **is);
            models.push(lm::estimate(retrieved.map(|(target, _)| target), ORDER).into());
        }
        Ok(models)
    }

    fn tune(
        &self,
        variant: &Variant,
        decoder: &Decoder,
        dev: &[Vec<WordId>],
        vocabulary: &Vocabulary,
    ) -> Vec<tune::Tuned> {
        let references: Vec<_> =
            self.dev.references.iter().map(|text| Reference::new(text, self.tokenizer())).collect();
        let decode = |weights: &Vector, step: &dyn Display| {
            let list = |(sentence, reference): (&Vec<WordId>, &Reference)| {
                let candidate = |one: &Translation| Candidate {
                    features: one.features,
                    bleu: reference.compare(&self.text(one, vocabulary)),
                };
                decoder.translate(sentence, weights, K_BEST).iter().map(candidate).collect()
            };
            let lists: Lists = dev.par_iter().zip(&references).map(list).collect();
            self.say(variant, format_args!("{step}: tuning BLEU {:.2}", tune::bleu_of(&lists)));
            lists
        };
        self.say(variant, format_args!("tuning on {}", counted(dev.len() as u64, "sentence")));
        let weights = features::first_weights(decoder.models.len());
        let first_lists = decode(&weights, &"first weights");
        let run = |run: usize| {
            let mut round = 0;
            tune::tune(weights, &first_lists, run as u64, |weights| {
                round += 1;
                decode(weights, &format_args!("run {run}, round {round}"))
            })
        };
        (1..=self.runs).map(run).collect()
    }

    pub fn tokenizer(&self) -> Tokenizer {
        Tokenizer::of(self.direction.tgt)
    }

    fn text(&self, translation: &Translation, vocabulary: &Vocabulary) -> String {
        vocabulary.text(&translation.words, self.direction.tgt)
    }

    fn say(&self, variant: &Variant, step: impl Display) {
        self.console.say(format_args!("{}: {step}", variant.name));
    }
}
