//! The weight of each feature of a bead. `benches/align` fits them to gold alignments, and prints this table.

use super::bead_features::BeadFeatures;

pub const FITTED_WEIGHTS: BeadFeatures = [
    0.405,  // Bead
    -1.829, // Merged
    -0.302, // MergedAtAll
    1.387,  // MergedIfLoose
    -1.092, // Length
    0.056,  // Placed
    0.324,  // PlacedIfLoose
    0.229,  // PlacedCapped
    0.081,  // Unplaced
    0.448,  // Matched
    -0.006, // Matchable
    0.495,  // MatchableIfLoose
    0.568,  // Idle
    0.564,  // MarkEnding
    -0.805, // MarkMissing
    0.670,  // MarkQuoteOpens
    1.124,  // MarkQuoteCloses
    0.020,  // MarkQuoteInside
    -5.360, // ParagraphOpens
    -2.394, // ParagraphInside
    0.027,  // Omitted
    -4.304, // OmissionOpens
    -0.432, // OmissionOpensLong
];
