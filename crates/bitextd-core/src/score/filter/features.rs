//! The numbers that the classifier sees. A classifier file names its features, so that a new
//! feature leaves old files valid; the meaning of a name never changes.

use std::sync::LazyLock;

use super::analysis::Analysis;
use super::belonging::Belonging;
use super::classifier::WordNetwork;
use super::coverage::{Coverage, KnownShares};
use super::layout::{Layout, shared_ends};
use super::punctuation::Punctuation;
use super::rules::TextMeasures;
use super::support::Support;
use super::word_clues::ClueSource;
use crate::models::lexicon::{LookedUpSentence, WordFacts};
use crate::models::word_languages::WordsOfLanguage;
use crate::models::word_order::{OrderJudgement, WordOrder};
use crate::simd::dot;
use crate::text::{TokenKind, Words};

const PAIR_FEATURES: [&str; 21] = [
    "match_degree",
    "length_ratio",
    "length_deviation",
    "size",
    "numbers_shared",
    "numbers_unshared",
    "copied",
    "same_ending",
    "extra_sentences",
    "fluency_gap",
    "crossings",
    "names_differ",
    "pooled_cosine",
    "content_ratio",
    "scripts_differ",
    "leftover_cosine",
    "signs_shared",
    "signs_unshared",
    "shared_start",
    "shared_end",
    "cases_differ",
];

const SIDE_FEATURES: [&str; 52] = [
    "coverage",
    "lexical",
    "vectors",
    "linked",
    "head_coverage",
    "tail_coverage",
    "missing",
    "longest_gap",
    "names_missing",
    "unknown",
    "in_lexicon",
    "in_vectors",
    "unmatched",
    "likelihood",
    "order",
    "fluency",
    "parse_margin",
    "foreign_words",
    "small_words",
    "ends_sentence",
    "dangles",
    "stray_marks",
    "letters",
    "word_order",
    "word_order_evidence",
    "starts_well",
    "ends_well",
    "usual_word_order",
    "usual_final_mark",
    "word_count",
    "support",
    "mean_support",
    "translated_support",
    "copied_support",
    "opposition",
    "name_opposition",
    "worst_word",
    "next_worst_word",
    "worst_stretch",
    "worst_start",
    "worst_end",
    "has_word_list",
    "belonging",
    "mean_belonging",
    "strangeness",
    "strangest_word",
    "unlisted",
    "copied_belonging",
    "copied_share",
    "capitalised",
    "repeated",
    "trails_off",
];

/// How the names end of the features that came with each language's own vectors and word order.
pub const ADDED_WITH_LANGUAGE_MODELS: [&str; 7] = [
    "pooled_cosine",
    "content_ratio",
    "scripts_differ",
    "word_order",
    "_evidence",
    "_well",
    "usual_final_mark",
];

/// How the names end of the features that need tags or trees.
pub const FROM_TREES: [&str; 4] = ["match_degree", "fluency_gap", "fluency", "parse_margin"];

pub const COUNT: usize = PAIR_FEATURES.len() + 2 * SIDE_FEATURES.len();

/// The values, in the order of [`NAMES`].
pub type Features = [f32; COUNT];

/// The features of the pair, and then those of each side. "first" is the side that is not English.
pub static NAMES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let mut names = Vec::from(PAIR_FEATURES.map(String::from));
    for side in ["first", "second"] {
        names.extend(SIDE_FEATURES.map(|name| format!("{side}_{name}")));
    }
    names
});

/// A word that is commoner than this is a small word.
const SMALL_WORD_FREQUENCY: f32 = 1e-3;

/// The share of sentences that end in a mark, in a language of which that is not known.
const USUAL_FINAL_MARK_SHARE: f32 = 0.9;

/// The models that features are computed with, beyond those that made the analysis.
pub(super) struct FeatureModels<'a> {
    pub word_network: &'a WordNetwork,
    pub word_lists: &'a [Option<WordsOfLanguage>; 2],
    pub word_orders: [Option<&'a WordOrder>; 2],
    pub scripts_differ: bool,
}

/// Computes every feature. `fluency` is the classifier's own measure of each side.
pub(super) fn measure(
    sides: [&Words; 2],
    measures: &TextMeasures,
    analysis: &Analysis,
    fluency: [f32; 2],
    models: &FeatureModels,
) -> Features {
    for (words, word_list) in sides.iter().zip(models.word_lists) {
        word_list.iter().for_each(|word_list| Belonging::prefetch(words, word_list));
    }
    let coverage = Coverage::of_both_sides(analysis);
    let clues = ClueSource::new(sides, analysis, &coverage, &measures.numbers);
    let belonging = |side: usize| {
        let word_list = models.word_lists[side].as_ref()?;
        Some(Belonging::of(sides[side], word_list, |n| coverage[side].matches[n].is_copied))
    };
    let inputs = FeatureInputs {
        measures,
        analysis,
        fluency,
        models,
        order_judgements: [0, 1]
            .map(|side| models.word_orders[side].map(|model| model.judge(sides[side])).unwrap_or_default()),
        support: [0, 1].map(|side| Support::of(side, &coverage[side], &clues, models.word_network)),
        leftover_cosine: clues.leftover_cosine(),
        belonging: [0, 1].map(|side| belonging(side).unwrap_or_default()),
        layouts: [0, 1].map(|side| Layout::of(sides[side], &analysis.sentences[side])),
        punctuation: sides.map(Punctuation::of),
        missing_names: coverage.each_ref().map(|side| (side.missing_names().min(6) as f32).ln_1p()),
        known_shares: coverage.each_ref().map(Coverage::known_shares),
        coverage: &coverage,
    };
    let mut values = [0.0; COUNT];
    let (of_pair, of_sides) = values.split_at_mut(PAIR_FEATURES.len());
    of_pair.copy_from_slice(&inputs.of_pair());
    of_sides.copy_from_slice([inputs.of_side(0), inputs.of_side(1)].as_flattened());
    values
}

/// What the features are computed from. Each array has the two sides.
struct FeatureInputs<'a> {
    measures: &'a TextMeasures,
    analysis: &'a Analysis,
    fluency: [f32; 2],
    models: &'a FeatureModels<'a>,
    order_judgements: [OrderJudgement; 2],
    support: [Support; 2],
    leftover_cosine: f32,
    belonging: [Belonging; 2],
    layouts: [Layout; 2],
    punctuation: [Punctuation; 2],
    missing_names: [f32; 2],
    known_shares: [KnownShares; 2],
    coverage: &'a [Coverage<'a>; 2],
}

impl FeatureInputs<'_> {
    /// The values, in the order of [`PAIR_FEATURES`].
    fn of_pair(&self) -> [f32; PAIR_FEATURES.len()] {
        let FeatureInputs { measures, analysis, punctuation, .. } = self;
        let mean_width = 0.5 * (measures.widths[0] + measures.widths[1]);
        let length_deviation = measures.length_ratio.abs() * (mean_width / 100.0).min(2.0).sqrt();
        let extra_sentences = punctuation[1].inner_stops as f32 - punctuation[0].inner_stops as f32;
        let (signs_shared, signs_unshared) = self.layouts[0].compare_signs(&self.layouts[1]);
        let [shared_start, shared_end] = shared_ends(&analysis.sentences);
        let cases_differ = self.layouts[0].starts_in_lower_case != self.layouts[1].starts_in_lower_case;
        [
            analysis.match_degree.unwrap_or(0.5),
            measures.length_ratio,
            length_deviation,
            mean_width.clamp(5.0, 400.0).ln(),
            (measures.numbers.shared.min(8) as f32).ln_1p(),
            (measures.numbers.unshared.min(4) as f32).ln_1p(),
            measures.copied_shares[0].max(measures.copied_shares[1]),
            f32::from(punctuation[0].final_stop == punctuation[1].final_stop),
            extra_sentences.clamp(-2.0, 2.0),
            self.fluency[1] - self.fluency[0],
            crossing_share(&analysis.linking.links),
            self.missing_names[0].min(self.missing_names[1]),
            pooled_cosine(&analysis.sentences),
            (content(&analysis.sentences[1]) / content(&analysis.sentences[0])).ln(),
            f32::from(self.models.scripts_differ),
            self.leftover_cosine,
            (signs_shared.min(6) as f32).ln_1p(),
            (signs_unshared.min(6) as f32).ln_1p(),
            (shared_start.min(6) as f32).ln_1p(),
            (shared_end.min(6) as f32).ln_1p(),
            f32::from(cases_differ),
        ]
    }

    /// The values for side 0 or 1, in the order of [`SIDE_FEATURES`].
    fn of_side(&self, side: usize) -> [f32; SIDE_FEATURES.len()] {
        let FeatureInputs { measures, analysis, .. } = self;
        let coverage = &self.coverage[side];
        let punctuation = &self.punctuation[side];
        let order = self.order_judgements[side];
        let support = &self.support[side];
        let belonging = &self.belonging[side];
        let layout = &self.layouts[side];
        let last_word = analysis.sentences[side].words.last();
        let ends_in_small_word =
            last_word.is_some_and(|word| word.kind != TokenKind::Mark && !word.is_content());
        [
            coverage.mean(|best| best.affinity),
            coverage.mean(|best| best.probability.sqrt()),
            coverage.mean(|best| best.meaning),
            coverage.mean(|best| best.link_affinity),
            coverage.linked_in_first_third(),
            coverage.linked_in_last_third(),
            coverage.missing_weight().ln_1p(),
            coverage.longest_gap().ln_1p(),
            self.missing_names[side],
            coverage.share_of_words(|word| word.is_unknown()),
            self.known_shares[side].by_lexicon,
            self.known_shares[side].by_vectors,
            coverage.unmatched_share(self.known_shares[1 - side]),
            analysis.linking.likelihood[side],
            analysis.linking.order[side],
            self.fluency[side],
            analysis.trees.as_ref().map_or(0.0, |trees| trees[side].parse_margin),
            measures.languages[side].foreign_words.min(2) as f32,
            coverage.share_of_words(|word| word.frequency > SMALL_WORD_FREQUENCY),
            f32::from(punctuation.final_stop.is_some()),
            f32::from(ends_in_small_word || punctuation.ends_in_comma),
            punctuation.stray_marks.min(2) as f32,
            measures.letter_shares[side].min(0.8),
            order.mean,
            (order.sum / 2.0).asinh(),
            order.start,
            order.end,
            // These two tell the classifier what to expect of the language.
            self.models.word_orders[side].map_or(0.0, |model| model.usual_mean),
            self.models.word_orders[side].map_or(USUAL_FINAL_MARK_SHARE, |model| model.final_mark_share),
            support.word_count.ln_1p(),
            (support.total() / 4.0).asinh(),
            support.total() / (support.word_count + 1.0),
            support.for_translated.ln_1p(),
            support.for_copied.ln_1p(),
            support.against.ln_1p(),
            support.against_names.ln_1p(),
            support.worst[0],
            support.worst[1],
            support.worst_stretch.ln_1p(),
            support.worst_start.ln_1p(),
            support.worst_end.ln_1p(),
            f32::from(self.models.word_lists[side].is_some()),
            belonging.own_for.ln_1p(),
            (belonging.own_for - belonging.own_against) / (belonging.own_count + 1.0),
            belonging.own_against.ln_1p(),
            belonging.worst_common_word,
            belonging.own_unlisted / (belonging.own_count + 1.0),
            (belonging.shared / 2.0).asinh(),
            measures.copied_shares[side],
            layout.capitalised_share,
            layout.repeated_share,
            f32::from(layout.trails_off),
        ]
    }
}

/// The cosine of what the two sides mean as wholes.
fn pooled_cosine(sentences: &[LookedUpSentence; 2]) -> f32 {
    let [first, second] = sentences.each_ref().map(LookedUpSentence::meaning);
    dot(&first, &second) / (dot(&first, &first) * dot(&second, &second)).sqrt().max(1e-6)
}

/// How much a side says, in rare words. Two are added, so that the ratio of two short sides says little.
fn content(sentence: &LookedUpSentence) -> f32 {
    2.0 + sentence.words.iter().map(WordFacts::weight).sum::<f32>()
}

/// The share of successive links that jump back, or far ahead.
fn crossing_share(links: &[(u16, u16)]) -> f32 {
    let is_jump = |pair: &&[(u16, u16)]| {
        let (_, from) = pair[0];
        let (_, to) = pair[1];
        to + 1 < from || to > from + 5
    };
    (links.windows(2).filter(is_jump).count() as f32 + 0.3) / (links.len() + 1) as f32
}
