//! The features that only the phrase-based decoder has.

use crate::features::{FeatureSet, OWN_FEATURES};

/// The number of source words that are jumped over.
pub const DISTORTION: usize = OWN_FEATURES;
/// The six reordering features start here: monotone, swapped and discontinuous, toward the previous
/// phrase and then toward the next.
pub const REORDERING: usize = OWN_FEATURES + 1;

pub const FEATURES: FeatureSet = FeatureSet(&[
    (DISTORTION, "distortion", -0.015),
    (REORDERING, "monotone_before", 0.03),
    (REORDERING + 1, "swap_before", 0.015),
    (REORDERING + 2, "jump_before", 0.085),
    (REORDERING + 3, "monotone_after", 0.03),
    (REORDERING + 4, "swap_after", 0.03),
    (REORDERING + 5, "jump_after", 0.065),
]);
