//! The four methods, and the way of one line through them.

use super::features::{self, Candidate, ScoredLine, USUAL_PRECISIONS};
use super::line::{Line, MAX_BYTES, Token};
use super::match_model::MatchModel;
use super::network::{self, Aligner, Network};
use super::search::{self, Beam};
use super::tokens::Spelling;
use super::{sentence, spacing};
use crate::lm::LanguageModel;
use crate::tune::minimum_risk::means;
use crate::vocabulary::Vocabulary;

/// Each system's first output is a skeleton. Of more systems than this, the worse outputs of a line are left
/// out: their networks cost time and gain nothing.
const MAX_SKELETONS: usize = 5;

pub(super) const BEAM: Beam = Beam { paths: 16, paths_that_end_alike: 3 };

/// The cascade takes so many of the best paths of each aligner.
const PATHS_PASSED_ON: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, strum::EnumString, strum::VariantNames, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Method {
    /// Chooses one whole output.
    Sentence,
    /// Chooses word by word, from outputs that are aligned by translation edit rate.
    Ter,
    /// Chooses word by word, from outputs that are aligned by an indirect hidden Markov model.
    Ihmm,
    /// Chooses as `Sentence` does, from the outputs and the results of `Ter` and `Ihmm`.
    Cascade,
}

impl Method {
    pub(super) fn aligners(self) -> &'static [Aligner] {
        match self {
            Method::Sentence => &[],
            Method::Ter => &[Aligner::Ter],
            Method::Ihmm => &[Aligner::Ihmm],
            Method::Cascade => &[Aligner::Ter, Aligner::Ihmm],
        }
    }
}

/// The translations of one line: a list for each system, with its best first. A list may have just one. An
/// empty list is a system that has no vote in this line, and an empty text is a translation like any other.
pub type Outputs = Vec<Vec<String>>;

#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub method: Method,
    pub system_count: usize,
    pub spelling: Spelling,
    /// Each token is looked up in the vocabulary as it is written.
    pub language_model: Option<(&'a LanguageModel, &'a Vocabulary)>,
}

pub struct Combiner<'a> {
    pub(super) options: Options<'a>,
    pub(super) match_model: MatchModel,
    /// These rank the outputs to find the skeletons.
    pub(super) skeleton_weights: Vec<f32>,
    /// There are weights for the networks of each of the method's aligners.
    pub(super) network_weights: Vec<Vec<f32>>,
    pub(super) sentence_weights: Vec<f32>,
    pub(super) unbeaten_system: Option<usize>,
}

impl<'a> Combiner<'a> {
    /// A combiner that trusts every system alike.
    pub fn untuned(options: Options<'a>) -> Self {
        let priors = features::priors(USUAL_PRECISIONS, options.system_count);
        let weights = means(&priors);
        Combiner {
            options,
            match_model: MatchModel::untuned(options.system_count),
            skeleton_weights: weights.clone(),
            network_weights: vec![weights.clone(); options.method.aligners().len()],
            sentence_weights: weights,
            unbeaten_system: None,
        }
    }

    /// How much each system's vote for a word counts, as shares that sum to 1.
    pub fn system_weights(&self) -> Vec<f32> {
        self.match_model.system_weights()
    }

    /// The system that the combination did not beat on the tuning lines, if any. Its output is then taken
    /// wherever it has one that is not empty.
    pub fn unbeaten_system(&self) -> Option<usize> {
        self.unbeaten_system
    }

    pub(super) fn unbeaten_output(&self, outputs: &Outputs) -> Option<String> {
        outputs[self.unbeaten_system?].first().filter(|text| !text.trim().is_empty()).cloned()
    }

    /// The combined translation, spelled as the outputs are. Threads may share one combiner.
    pub fn combine(&self, outputs: &Outputs) -> String {
        assert_eq!(outputs.len(), self.options.system_count, "each system needs a list");
        if let Some(text) = self.unbeaten_output(outputs) {
            return text;
        }
        let mut by_length = Vec::from_iter(outputs.iter().filter_map(|list| list.first()));
        by_length.sort_by_key(|text| text.len());
        if let Some(median) = by_length.get(by_length.len() / 2).filter(|text| text.len() > MAX_BYTES) {
            // Most of the outputs are too long to vote.
            return median.to_string();
        }
        let line = Line::new(outputs, &self.options);
        let scored = self.scored(self.match_model.predict(&line), line);
        let skeletons = self.skeletons(&scored);
        let mut paths = Vec::new();
        for (aligner, weights) in self.options.method.aligners().iter().zip(&self.network_weights) {
            let networks = network::build(&scored.line, &skeletons, *aligner);
            paths.extend(paths_to_pass_on(&scored, &networks, weights));
        }
        spacing::write(&scored.line, &self.choose(&scored, &paths), &self.system_weights())
    }

    pub(super) fn scored<'b>(&self, chances: Vec<f32>, line: Line<'b>) -> ScoredLine<'b>
    where
        'a: 'b,
    {
        ScoredLine { line, chances, language_model: self.options.language_model.map(|(model, _)| model) }
    }

    /// The positions of the systems' first outputs, or of the best few if there are many.
    pub(super) fn skeletons(&self, scored: &ScoredLine) -> Vec<usize> {
        if self.options.method == Method::Sentence || scored.line.is_too_long_to_align() {
            return Vec::new();
        }
        let ranked = sentence::rank(scored, &[], &self.skeleton_weights);
        let position_of = |candidate: &Candidate| {
            scored
                .line
                .outputs
                .iter()
                .position(|output| output.rank == 0 && output.tokens == candidate.tokens)
        };
        ranked.iter().filter_map(position_of).take(MAX_SKELETONS).collect()
    }

    /// The last step, given the best paths through the networks.
    pub(super) fn choose(&self, scored: &ScoredLine, paths: &[Vec<Token>]) -> Vec<Token> {
        match (self.options.method, paths.first()) {
            (Method::Ter | Method::Ihmm, Some(path)) => path.clone(),
            _ => {
                let ranked = sentence::rank(scored, paths, &self.sentence_weights);
                ranked.into_iter().next().map(|best| best.tokens).unwrap_or_default()
            }
        }
    }
}

pub(super) fn paths_to_pass_on(
    scored: &ScoredLine,
    networks: &[Network],
    weights: &[f32],
) -> Vec<Vec<Token>> {
    let paths = search::best_paths(scored, networks, weights, BEAM, PATHS_PASSED_ON);
    paths.into_iter().map(|path| path.tokens).collect()
}
