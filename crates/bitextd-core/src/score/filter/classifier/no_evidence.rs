//! A pair needs evidence in its favour.
//!
//! Two labels of a word or two can speak only weakly against each other, so the network leaves them near its
//! prior, and keeps many. This term takes such a pair down where none of its words speaks for it.
//!
//! A language with no lexicon and hardly a word vector can show no evidence, and gets the benefit of the doubt.

use std::sync::LazyLock;

use crate::score::filter::features::{Features, NAMES};

/// The most that is taken off the log-odds.
const FULL_PENALTY: f32 = 1.4;
/// This is added to the log-odds of a pair in such a language, but no more than its words count against it.
const BENEFIT_OF_THE_DOUBT: f32 = 0.6;
/// With so many nats of support on both sides together, nothing is taken off.
const ENOUGH_SUPPORT: f32 = 2.5;
/// With fewer nats against the pair, less is taken off.
const CLEAR_OPPOSITION: f32 = 4.0;
/// Nothing is taken off if the models know less of a side than the first share, since they could find no evidence.
const KNOWN_SHARES: [f32; 2] = [0.25, 0.6];

static SUPPORT: LazyLock<Vec<usize>> =
    LazyLock::new(|| of_both_sides(&["translated_support", "copied_support"]));
static OPPOSITION: LazyLock<Vec<usize>> = LazyLock::new(|| of_both_sides(&["opposition"]));
static IN_LEXICON: LazyLock<Vec<usize>> = LazyLock::new(|| of_both_sides(&["in_lexicon"]));
static IN_VECTORS: LazyLock<Vec<usize>> = LazyLock::new(|| of_both_sides(&["in_vectors"]));

fn of_both_sides(side_features: &[&str]) -> Vec<usize> {
    let is_wanted = |name: &str| name.split_once('_').is_some_and(|(_, rest)| side_features.contains(&rest));
    (0..NAMES.len()).filter(|n| is_wanted(&NAMES[*n])).collect()
}

/// What is taken off the log-odds. It is negative for the benefit of the doubt.
pub fn penalty(features: &Features) -> f32 {
    let nats = |indices: &[usize]| indices.iter().map(|n| features[*n].exp_m1()).sum::<f32>();
    let lack_of_support = (1.0 - nats(&SUPPORT) / ENOUGH_SUPPORT).max(0.0);
    let opposition = (nats(&OPPOSITION) / CLEAR_OPPOSITION).min(1.0);
    let known_share = |side: usize| features[IN_LEXICON[side]].max(features[IN_VECTORS[side]]);
    let [least, most] = KNOWN_SHARES;
    let has_lexicon = IN_LEXICON.iter().any(|n| features[*n] > 0.0);
    if !has_lexicon && known_share(0).min(known_share(1)) < least {
        return -(BENEFIT_OF_THE_DOUBT * lack_of_support).min(nats(&OPPOSITION));
    }
    let acquaintance = ((known_share(0).min(known_share(1)) - least) / (most - least)).clamp(0.0, 1.0);
    FULL_PENALTY * lack_of_support * opposition * acquaintance
}

/// Counts the penalty among the parts of the features of support, whose lack it stands for.
pub fn add_to_parts(features: &Features, parts: &mut Features) {
    let share = penalty(features) / SUPPORT.len() as f32;
    for n in SUPPORT.iter() {
        parts[*n] -= share;
    }
}
