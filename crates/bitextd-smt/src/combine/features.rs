//! The linear model that ranks a line's candidates. The constants are positions in a vector of features.
//!
//! To first order, a candidate adds to BLEU a price for each n-gram that it gets right, less a price for
//! each word (Tromble et al., 2008). The weights start from those prices, so tuning has little to find.

use super::line::{Line, Token};
use super::match_model::MatchChances;
use super::ngrams::{EMPTY, MAX_ORDER};
use crate::lm::LanguageModel;
use crate::tune::minimum_risk::Prior;
use crate::vocabulary::END;

/// The expected numbers of matching n-grams start here, one for each order.
pub const EXPECTED_MATCHES: usize = 0;
pub const WORDS: usize = 4;
/// The number of n-grams that no output has. Each is a seam, at which the grammar may break.
pub const UNSEEN_NGRAMS: usize = 5;
pub const LANGUAGE_MODEL: usize = 6;
/// By how many tokens the candidate is far shorter or longer than most outputs. Where the systems agree on
/// little, every word is a bad bet, and BLEU alone would choose to say nothing.
pub const ODD_LENGTH: usize = 7;
/// The number of a network's slots in which the path takes no word.
pub const EMPTY_WORDS: usize = 8;
/// The mean of the agreements with the systems. For a whole sentence that is its BLEU against the system's
/// output, times the line's length. For a path, each slot in which the system votes otherwise counts -1.
pub const MEAN_AGREEMENT: usize = 9;
/// Each system's agreement, less the mean, starts here.
pub const AGREEMENTS: usize = 10;

/// The precision of each order in a fair translation.
pub const USUAL_PRECISIONS: [f32; MAX_ORDER] = [0.62, 0.37, 0.24, 0.16];

/// A candidate's length is odd under this share of the median.
pub const LEAST_USUAL_LENGTH: f32 = 0.75;

/// `precisions` are those of the systems' outputs. Only the price of a word is left free to move far.
pub fn priors(precisions: [f32; MAX_ORDER], system_count: usize) -> Vec<Prior> {
    let mut priors = vec![Prior { mean: 0.0, deviation: 0.015 }; AGREEMENTS + system_count];
    for (prior, precision) in priors[EXPECTED_MATCHES..].iter_mut().zip(precisions) {
        let price = 1.0 / (MAX_ORDER as f32 * precision);
        *prior = Prior { mean: price, deviation: 0.06 * price };
    }
    priors[WORDS] = Prior { mean: -0.6, deviation: 0.15 };
    priors[UNSEEN_NGRAMS] = Prior { mean: -0.1, deviation: 0.02 };
    priors[LANGUAGE_MODEL] = Prior { mean: 0.01, deviation: 0.02 };
    priors[ODD_LENGTH] = Prior { mean: -1.5, deviation: 0.01 };
    priors[MEAN_AGREEMENT] = Prior { mean: 0.03, deviation: 0.03 };
    priors
}

pub struct Candidate {
    pub tokens: Vec<Token>,
    pub features: Vec<f32>,
    pub score: f32,
}

/// A line with all that is needed to score its candidates.
pub struct ScoredLine<'a> {
    pub line: Line<'a>,
    pub chances: MatchChances,
    pub language_model: Option<&'a LanguageModel>,
}

impl ScoredLine<'_> {
    /// The features that depend on the tokens alone. `on_match` gets the order and the number of each
    /// occurrence that some output has too.
    pub fn features(&self, tokens: &[Token], mut on_match: impl FnMut(usize, usize)) -> Vec<f32> {
        let table = &self.line.ngrams;
        let mut features = vec![0.0; AGREEMENTS + self.line.system_count];
        let mut counts = vec![0u32; table.ngrams.len()];
        let mut context = EMPTY;
        for (position, token) in tokens.iter().enumerate() {
            let longest = table.after(context, *token);
            features[UNSEEN_NGRAMS] += (MAX_ORDER.min(position + 1) - table.ngrams[longest].order) as f32;
            for id in table.with_suffixes(longest) {
                let ngram = &table.ngrams[id];
                if let Some(occurrence) = ngram.occurrences.clone().nth(counts[id] as usize) {
                    features[EXPECTED_MATCHES + ngram.order - 1] += self.chances[occurrence];
                    on_match(ngram.order, occurrence);
                    counts[id] += 1;
                }
            }
            context = table.context(longest);
        }
        features[WORDS] = tokens.len() as f32;
        features[ODD_LENGTH] = self.odd_length(tokens.len());
        if let Some(model) = self.language_model {
            let words = tokens.iter().map(|token| self.line.word(*token).in_language_model);
            features[LANGUAGE_MODEL] =
                model.score(&mut model.start_state(), &Vec::from_iter(words.chain([END])));
        }
        features
    }

    pub fn odd_length(&self, length: usize) -> f32 {
        let median = self.line.median_length;
        if length == 0 {
            // However little the other systems are trusted, their words are worth more than none.
            return 10.0 * median;
        }
        (length as f32 - (length as f32).clamp(LEAST_USUAL_LENGTH * median, 1.3 * median + 2.0)).abs()
    }
}

/// Fills in the features of agreement, from the agreement with each system.
pub fn set_agreements(features: &mut [f32], agreements: &[f32]) {
    let mean = agreements.iter().sum::<f32>() / agreements.len() as f32;
    features[MEAN_AGREEMENT] = mean;
    for (feature, agreement) in features[AGREEMENTS..].iter_mut().zip(agreements) {
        *feature = agreement - mean;
    }
}

/// What a unit of agreement with each system adds to a score.
pub fn weights_of_agreements(weights: &[f32]) -> Vec<f32> {
    let own = &weights[AGREEMENTS..];
    let common = (weights[MEAN_AGREEMENT] - own.iter().sum::<f32>()) / own.len() as f32;
    own.iter().map(|own| common + own).collect()
}
