//! The models of one language pair, and everything that they make of a pair.

use super::TextMeasures;
use super::classifier::Classifier;
use super::features::{self, Features};
use super::match_degree::match_degree;
use crate::models::lexicon::{self, Evidence, Linking, Sentence, Side, WordModels};
use crate::models::syntax::{Parser, Tree};
use crate::text::Words;

pub struct Judge {
    pub word_models: WordModels,
    /// Γ needs both.
    pub parsers: Option<[&'static Parser; 2]>,
    pub classifier: Classifier,
}

pub struct Analysis {
    pub sentences: [Sentence; 2],
    pub evidence: Evidence,
    pub linking: Linking,
    pub trees: Option<[Tree; 2]>,
    pub match_degree: Option<f32>,
}

impl Judge {
    pub fn look_up(&self, sides: [&Words; 2]) -> [Sentence; 2] {
        [self.word_models.look_up(sides[0], Side::First), self.word_models.look_up(sides[1], Side::Second)]
    }

    /// One parser does all its sentences before the other starts, so that its weights stay in the cache.
    pub fn parse(&self, pairs: &[[&Words; 2]]) -> Vec<Option<[Tree; 2]>> {
        let Some(parsers) = self.parsers else { return pairs.iter().map(|_| None).collect() };
        let [first, second] =
            [0, 1].map(|side| pairs.iter().map(move |pair| parsers[side].parse(pair[side])));
        let first: Vec<Tree> = first.collect();
        first.into_iter().zip(second).map(|trees| Some(trees.into())).collect()
    }

    pub fn analyse(&self, sides: [&Words; 2], sentences: [Sentence; 2]) -> Analysis {
        self.link(sentences, self.parse(&[sides]).remove(0))
    }

    /// Completes the analysis of a pair that has been parsed.
    pub fn link(&self, sentences: [Sentence; 2], trees: Option<[Tree; 2]>) -> Analysis {
        let evidence = Evidence::between(&self.word_models, &sentences[0], &sentences[1]);
        let linking = lexicon::link(&self.word_models, &sentences[0], &sentences[1], &evidence);
        let match_degree = trees
            .as_ref()
            .and_then(|[first, second]| match_degree(&first.heads, &second.heads, &linking.links));
        Analysis { sentences, evidence, linking, trees, match_degree }
    }

    pub fn features(&self, sides: [&Words; 2], reading: &TextMeasures, analysis: &Analysis) -> Features {
        features::measure(sides, reading, analysis, &self.classifier.fluency)
    }
}
