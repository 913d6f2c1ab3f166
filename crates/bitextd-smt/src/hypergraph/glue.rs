//! The rules that are not learnt, and only put translations together. Each is a list of one rule.

use std::sync::LazyLock;

use super::features::{GLUE_RULES, INVERSIONS};
use crate::features::FEATURE_COUNT;
use crate::rules::{Rule, gap_symbol};
use crate::vocabulary::{END, START, WordId};

type GlueRule = LazyLock<[Rule; 1]>;

pub static SENTENCE_START: GlueRule = LazyLock::new(|| rule(vec![START], None));
pub static SENTENCE_END: GlueRule = LazyLock::new(|| rule(vec![gap_symbol(0), END], None));
pub static UNCHANGED: GlueRule = LazyLock::new(|| rule(vec![gap_symbol(0)], None));
pub static STRAIGHT: GlueRule = LazyLock::new(|| rule(vec![gap_symbol(0), gap_symbol(1)], Some(GLUE_RULES)));
pub static INVERTED: GlueRule = LazyLock::new(|| rule(vec![gap_symbol(1), gap_symbol(0)], Some(INVERSIONS)));

fn rule(target: Vec<WordId>, counted_as: Option<usize>) -> [Rule; 1] {
    let features: [f32; FEATURE_COUNT] =
        std::array::from_fn(|feature| f32::from(Some(feature) == counted_as));
    [Rule {
        target,
        features,
        orientation_log_probabilities: Default::default(),
        lm_estimates: Default::default(),
    }]
}
