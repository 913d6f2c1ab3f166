//! Rules as the decoders use them: with features in place of counts. A phrase pair is a rule with no gap.

use hashbrown::HashMap;

use crate::features::{self, FEATURE_COUNT, FeatureVector, MAX_LANGUAGE_MODELS};
use crate::lm::{LanguageModel, LmState};
use crate::phrase::{MAX_PHRASE_WORDS, phrase_key};
use crate::reordering::{ORIENTATIONS, PerOrientation};
use crate::table::{COLUMN_COUNT, FilteredTable, PhraseTranslation, column};
use crate::vocabulary::WordId;

/// How many occurrences the whole table's orientations count for, beside a phrase pair's own.
const ORIENTATION_PRIOR_STRENGTH: f32 = 1.5;

/// The probabilities of the orientations of a word that the table lacks.
const UNKNOWN_WORD_ORIENTATIONS: PerOrientation<f32> = [0.6, 0.1, 0.3, 0.6, 0.1, 0.3];

/// The plain probability's part in a context feature, which alone is 0 for most translations.
const CONTEXT_SMOOTHING: f32 = 0.2;

/// The most gaps that a rule has.
pub(crate) const MAX_GAPS: usize = 3;

/// The symbol that stands in a target for a gap. Gaps are counted in the order of the source.
pub(crate) const fn gap_symbol(gap: usize) -> WordId {
    WordId::MAX - gap as WordId
}

/// The gap that a symbol of a target stands for, unless it is a word.
pub(crate) fn gap_of(symbol: WordId) -> Option<usize> {
    let gap = (WordId::MAX - symbol) as usize;
    (gap < MAX_GAPS).then_some(gap)
}

/// Whether the columns that come from the sentence pairs' weights become features.
#[derive(Clone, Copy, PartialEq)]
pub enum PairWeights {
    Used,
    Ignored,
}

/// One way to translate a source phrase, which may have gaps.
pub struct Rule {
    /// Words, and a [`gap_symbol`] for each gap.
    pub target: Vec<WordId>,
    /// The features that do not depend on the neighbouring phrases.
    pub features: FeatureVector,
    /// Only the phrase-based decoder reads these.
    pub orientation_log_probabilities: PerOrientation<f32>,
    /// What each language model gives the target's runs of words, with no words before any.
    pub lm_estimates: [f32; MAX_LANGUAGE_MODELS],
}

#[derive(Default)]
pub struct RuleTable {
    pub(crate) by_source_key: HashMap<u64, Vec<Rule>>,
}

impl RuleTable {
    pub fn new(table: FilteredTable, pair_weights: PairWeights, language_models: &[&LanguageModel]) -> Self {
        let prior = orientation_prior(&table);
        let mut by_source_key = HashMap::with_capacity(table.phrases.len());
        for (source, translations) in table.phrases {
            let to_rule = |translation: PhraseTranslation| {
                let features = phrase_features(source.len(), &translation, pair_weights);
                let orientations = smoothed_orientations(&translation, &prior);
                Rule::new(translation.target, features, language_models).with_orientations(orientations)
            };
            by_source_key.insert(phrase_key(&source), translations.into_iter().map(to_rule).collect());
        }
        RuleTable { by_source_key }
    }

    /// Gives a word that has no rule of its own one, so that every sentence has a translation. Without a
    /// `target`, that rule drops the word.
    pub fn add_fallback(&mut self, word: WordId, target: Option<WordId>, language_models: &[&LanguageModel]) {
        self.by_source_key.entry(phrase_key(&[word])).or_insert_with(|| {
            let mut features = [0.0; FEATURE_COUNT];
            features[features::UNKNOWN_WORDS] = 1.0;
            let rule = Rule::new(target.into_iter().collect(), features, language_models);
            vec![rule.with_orientations(UNKNOWN_WORD_ORIENTATIONS)]
        });
    }

    pub fn rules_for(&self, source: &[WordId]) -> &[Rule] {
        self.rules_for_key(phrase_key(source))
    }

    pub(crate) fn rules_for_key(&self, source_key: u64) -> &[Rule] {
        self.by_source_key.get(&source_key).map_or(&[], Vec::as_slice)
    }
}

impl Rule {
    pub(crate) fn new(
        target: Vec<WordId>,
        mut features: FeatureVector,
        language_models: &[&LanguageModel],
    ) -> Self {
        features[features::PHRASE_COUNT] = 1.0;
        let mut lm_estimates = [0.0; MAX_LANGUAGE_MODELS];
        for words in target.split(|symbol| gap_of(*symbol).is_some()) {
            features[features::WORD_COUNT] += words.len() as f32;
            for (estimate, model) in lm_estimates.iter_mut().zip(language_models) {
                let mut state = LmState::NO_CONTEXT;
                *estimate += model.score(&mut state, words);
            }
        }
        Rule { target, features, orientation_log_probabilities: PerOrientation::default(), lm_estimates }
    }

    fn with_orientations(self, probabilities: PerOrientation<f32>) -> Self {
        Rule { orientation_log_probabilities: probabilities.map(f32::ln), ..self }
    }
}

/// The probability of each orientation over the whole table, in which every phrase pair counts once.
fn orientation_prior(table: &FilteredTable) -> PerOrientation<f32> {
    let mut sums: PerOrientation<f64> = [1.0; 2 * ORIENTATIONS];
    for translation in table.phrases.iter().flat_map(|(_, translations)| translations) {
        let stats = &translation.stats;
        for (sum, count) in sums.iter_mut().zip(stats.orientation_counts) {
            *sum += f64::from(count) / stats.counts.plain as f64;
        }
    }
    // The orientations toward the next phrase have the same total as those toward the previous one.
    let total: f64 = sums[..ORIENTATIONS].iter().sum();
    sums.map(|sum| (sum / total) as f32)
}

fn smoothed_orientations(
    translation: &PhraseTranslation,
    prior: &PerOrientation<f32>,
) -> PerOrientation<f32> {
    let stats = &translation.stats;
    let total = stats.counts.plain as f32 + ORIENTATION_PRIOR_STRENGTH;
    std::array::from_fn(|index| {
        (stats.orientation_counts[index] as f32 + ORIENTATION_PRIOR_STRENGTH * prior[index]) / total
    })
}

/// The features that come from a table's columns.
pub(crate) fn column_features(columns: [f32; COLUMN_COUNT], pair_weights: PairWeights) -> FeatureVector {
    let inverse = columns[column::INVERSE_PHRASE];
    let direct = columns[column::DIRECT_PHRASE];
    let mut features = [0.0; FEATURE_COUNT];
    for (index, probability) in columns.into_iter().enumerate() {
        let value = match index {
            column::INVERSE_WEIGHTED | column::DIRECT_WEIGHTED if pair_weights == PairWeights::Ignored => 1.0,
            column::INVERSE_WEIGHTED => probability / inverse,
            column::DIRECT_WEIGHTED => probability / direct,
            column::FIRST_CONTEXT.. => 1.0 + (1.0 - CONTEXT_SMOOTHING) * (probability / direct - 1.0),
            _ => probability,
        };
        features[features::PHRASE_TABLE + index] = value.max(1e-30).ln();
    }
    features
}

fn phrase_features(
    source_length: usize,
    translation: &PhraseTranslation,
    pair_weights: PairWeights,
) -> FeatureVector {
    let mut features = column_features(translation.columns, pair_weights);
    let mut is_linked = [false; MAX_PHRASE_WORDS];
    for (source_position, _) in translation.stats.best_links.iter() {
        is_linked[source_position] = true;
    }
    let unlinked_words = is_linked[..source_length].iter().filter(|is_linked| !**is_linked).count();
    features[features::UNLINKED_WORDS] = unlinked_words as f32;
    features[features::RARITY] = 1.0 / translation.stats.counts.plain as f32;
    features
}
