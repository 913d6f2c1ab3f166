//! The models of one language pair, and the steps by which they analyse a pair.

use std::sync::Arc;

use super::analysis::Analysis;
use super::classifier::Classifier;
use super::coverage::Coverage;
use super::features::{self, FeatureModels, Features};
use super::match_degree::match_degree;
use super::rules::TextMeasures;
use super::word_clues::{ClueSource, WordClues};
use crate::models::lexicon::{self, LookedUpSentence, Side, WordModels, WordPairEvidence};
use crate::models::syntax::{Parser, Tree};
use crate::models::word_languages::WordsOfLanguage;
use crate::models::word_order::WordOrder;
use crate::text::Words;

pub struct Judge {
    pub word_models: WordModels,
    /// The word order of each side, where it is known and the classifier has a use for it.
    pub word_orders: [Option<Arc<WordOrder>>; 2],
    /// For each side, which words belong to its language, where that is known.
    pub word_lists: [Option<WordsOfLanguage>; 2],
    /// The parser of each side. One alone is of no use, since Γ needs both trees.
    pub parsers: Option<[Arc<Parser>; 2]>,
    pub classifier: Classifier,
}

impl Judge {
    /// Finds what the word models know of each token.
    pub fn look_up(&self, sides: [&Words; 2]) -> [LookedUpSentence; 2] {
        [self.word_models.look_up(sides[0], Side::First), self.word_models.look_up(sides[1], Side::Second)]
    }

    /// Gives what [`Judge::look_up`] would for each pair, in less time.
    pub fn look_up_all(&self, pairs: &[[&Words; 2]]) -> Vec<[LookedUpSentence; 2]> {
        let [first, second] = [Side::First, Side::Second]
            .map(|side| self.word_models.look_up_all(&one_side(pairs, side), side));
        first.into_iter().zip(second).map(Into::into).collect()
    }

    /// One parser does all its sentences before the other starts, so that its weights stay in the cache.
    pub fn parse(&self, pairs: &[[&Words; 2]]) -> Vec<Option<[Tree; 2]>> {
        let Some([first_parser, second_parser]) = &self.parsers else {
            return pairs.iter().map(|_| None).collect();
        };
        let first_trees = first_parser.parse_all(&one_side(pairs, Side::First));
        let second_trees = second_parser.parse_all(&one_side(pairs, Side::Second));
        first_trees.into_iter().zip(second_trees).map(|(first, second)| Some([first, second])).collect()
    }

    /// Parses and links one pair whose words have been looked up.
    pub fn analyse(&self, sides: [&Words; 2], sentences: [LookedUpSentence; 2]) -> Analysis {
        self.link(sentences, self.parse(&[sides]).remove(0))
    }

    /// Completes the analysis of a pair that has been parsed.
    pub fn link(&self, sentences: [LookedUpSentence; 2], trees: Option<[Tree; 2]>) -> Analysis {
        let evidence = WordPairEvidence::between(&self.word_models, &sentences[0], &sentences[1]);
        let linking = lexicon::link(&self.word_models, &sentences[0], &sentences[1], &evidence);
        let match_degree = trees
            .as_ref()
            .and_then(|[first, second]| match_degree(&first.heads, &second.heads, &linking.links));
        Analysis { sentences, evidence, linking, trees, match_degree }
    }

    pub fn features(&self, sides: [&Words; 2], measures: &TextMeasures, analysis: &Analysis) -> Features {
        let fluency = [0, 1].map(|side| match &analysis.trees {
            Some(trees) => {
                self.classifier.fluency[side].of(sides[side], &analysis.sentences[side], &trees[side].tags)
            }
            None => 0.0,
        });
        let models = FeatureModels {
            word_network: &self.classifier.word_network,
            word_lists: &self.word_lists,
            word_orders: self.word_orders.each_ref().map(Option::as_deref),
            scripts_differ: self.word_models.compares_sounds(),
        };
        features::measure(sides, measures, analysis, fluency, &models)
    }

    /// For each token of each side, the clues that the network for words would be given.
    pub(crate) fn word_clues(&self, sides: [&Words; 2]) -> [Vec<Option<WordClues>>; 2] {
        let analysis = self.link(self.look_up(sides), None);
        let coverage = Coverage::of_both_sides(&analysis);
        let clues = ClueSource::new(sides, &analysis, &coverage, &Default::default());
        [0, 1].map(|side| (0..sides[side].len()).map(|n| clues.of_word(side, n)).collect())
    }
}

fn one_side<'a>(pairs: &[[&'a Words<'a>; 2]], side: Side) -> Vec<&'a Words<'a>> {
    pairs.iter().map(|sides| sides[side as usize]).collect()
}
