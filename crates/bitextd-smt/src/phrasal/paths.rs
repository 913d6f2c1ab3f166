//! The best paths through a lattice.
//!
//! A path is read from its end. Every path but the best is a better one with one more deviation: it
//! leaves that path for a recombined hypothesis, and follows the best way back from there.

use std::collections::BinaryHeap;

use hashbrown::HashSet;

use super::features::{DISTORTION, REORDERING};
use super::lattice::{Hypothesis, HypothesisId, Lattice};
use super::options::{TranslationOption, TranslationOptions};
use crate::features::{FEATURE_COUNT, FeatureVector, LANGUAGE_MODELS};
use crate::kbest::Translation;
use crate::phrase::phrase_key;
use crate::ranked::Ranked;
use crate::reordering::{Orientation, PerOrientation};

/// Many paths spell the same words. At most this many are looked at for each translation wanted.
const PATHS_PER_TRANSLATION: usize = 10;

/// A path that has not been spelled out yet.
#[derive(Clone, Copy)]
struct Deviation {
    /// The index of the path that this one deviates from.
    parent_path: usize,
    /// How many hypotheses the two share, counted from their end.
    shared_length: usize,
    /// The hypothesis that takes the place of the parent's next one.
    replacement: HypothesisId,
}

/// Returns up to `count` translations that differ in their words, with the best first.
pub fn best_translations(lattice: &Lattice, options: &TranslationOptions, count: usize) -> Vec<Translation> {
    // The best path is taken as a deviation from an empty one.
    let mut paths: Vec<Vec<&Hypothesis>> = vec![Vec::new()];
    let best_path = Deviation { parent_path: 0, shared_length: 0, replacement: lattice.best };
    let mut queue = BinaryHeap::from([Ranked { score: lattice[lattice.best].score, item: best_path }]);
    let mut seen_wordings = HashSet::new();
    let mut translations = Vec::new();
    while let Some(Ranked { score, item: deviation }) = queue.pop() {
        let mut path = paths[deviation.parent_path][..deviation.shared_length].to_vec();
        let mut hypothesis = &lattice[deviation.replacement];
        while hypothesis.last_option.is_some() {
            path.push(hypothesis);
            hypothesis = &lattice[hypothesis.previous];
        }

        let words: Vec<_> =
            in_target_order(&path, options).flat_map(|(_, option)| &option.rule.target).copied().collect();
        if seen_wordings.insert(phrase_key(&words)) {
            translations.push(Translation { words, features: path_features(&path, options), score });
        }
        if translations.len() == count || paths.len() >= count.saturating_mul(PATHS_PER_TRANSLATION) {
            break;
        }

        // Deviations within the shared part were queued for the parent already.
        for (shared_length, hypothesis) in path.iter().enumerate().skip(deviation.shared_length) {
            if let Some(replacement) = hypothesis.next_recombined {
                let loss = hypothesis.score - lattice[replacement].score;
                let item = Deviation { parent_path: paths.len(), shared_length, replacement };
                queue.push(Ranked { score: score - loss, item });
            }
        }
        paths.push(path);
    }
    translations
}

/// Gives each hypothesis of a path with the option that it added, from the start of the translation.
fn in_target_order<'a>(
    path: &[&'a Hypothesis],
    options: &'a TranslationOptions,
) -> impl Iterator<Item = (&'a Hypothesis, &'a TranslationOption<'a>)> {
    path.iter().rev().filter_map(|hypothesis| Some((*hypothesis, &options[hypothesis.last_option?])))
}

/// The search keeps only scores, so the features are added up afterwards.
fn path_features(path: &[&Hypothesis], options: &TranslationOptions) -> FeatureVector {
    let mut features = [0.0; FEATURE_COUNT];
    let mut last_span = 0..0usize;
    let mut last_orientations = PerOrientation::<f32>::default();
    for (hypothesis, option) in in_target_order(path, options) {
        for (sum, value) in features.iter_mut().zip(option.rule.features) {
            *sum += value;
        }
        for (sum, value) in features[LANGUAGE_MODELS..].iter_mut().zip(hypothesis.lm_scores) {
            *sum += value;
        }
        features[DISTORTION] += last_span.end.abs_diff(option.span.start) as f32;

        let orientations = option.rule.orientation_log_probabilities;
        let orientation = Orientation::between(&last_span, &option.span);
        features[REORDERING + orientation.toward_previous()] += orientations[orientation.toward_previous()];
        features[REORDERING + orientation.toward_next()] += last_orientations[orientation.toward_next()];
        last_span = option.span.clone();
        last_orientations = orientations;
    }
    let toward_end = Orientation::at_sentence_end(&last_span, options.sentence_length()).toward_next();
    features[REORDERING + toward_end] += last_orientations[toward_end];
    features
}
