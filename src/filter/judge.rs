//! The models of one language pair, and everything that they make of a pair.

use super::Reading;
use super::classifier::Classifier;
use super::features::{self, Features};
use super::match_degree::match_degree;
use crate::lexicon::{self, Evidence, Knowledge, Linking, Sentence, Side};
use crate::syntax::{Parser, Tree};
use crate::text::Words;

pub struct Judge {
    pub knowledge: Knowledge,
    /// Γ needs both.
    pub parsers: Option<[&'static Parser; 2]>,
    pub classifier: Classifier,
}

/// The parts of an analysis that take time.
pub enum Step {
    Linked,
    Parsed,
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
        [self.knowledge.look_up(sides[0], Side::First), self.knowledge.look_up(sides[1], Side::Second)]
    }

    pub fn analyse(
        &self,
        sides: [&Words; 2],
        sentences: [Sentence; 2],
        finished: &mut dyn FnMut(Step),
    ) -> Analysis {
        let evidence = Evidence::between(&self.knowledge, &sentences[0], &sentences[1]);
        let linking = lexicon::link(&self.knowledge, &sentences[0], &sentences[1], &evidence);
        finished(Step::Linked);
        let trees = self.parsers.map(|parsers| [0, 1].map(|side| parsers[side].parse(sides[side])));
        let match_degree = trees
            .as_ref()
            .and_then(|[first, second]| match_degree(&first.heads, &second.heads, &linking.links));
        finished(Step::Parsed);
        Analysis { sentences, evidence, linking, trees, match_degree }
    }

    pub fn features(&self, sides: [&Words; 2], reading: &Reading, analysis: &Analysis) -> Features {
        features::measure(sides, reading, analysis, &self.classifier.fluency)
    }
}
