//! The weight of each feature of a bead. `benches/align` fits them to gold alignments, and prints this table.

use super::beads::Features;

pub const FITTED: Features = [
    0.136,  // Bead
    -2.008, // Merged
    -0.301, // MergedAtAll
    1.305,  // MergedIfLoose
    -1.137, // Length
    0.070,  // Placed
    0.261,  // PlacedIfLoose
    0.265,  // PlacedCapped
    0.082,  // Unplaced
    0.582,  // Matched
    -0.009, // Matchable
    0.471,  // MatchableIfLoose
    0.513,  // Idle
    0.584,  // MarkEnding
    -0.801, // MarkMissing
    0.643,  // MarkQuoteOpens
    1.304,  // MarkQuoteCloses
    -0.707, // MarkQuoteInside
    -1.500, // ParagraphOpens
    -3.000, // ParagraphInside
    -0.090, // Omitted
    -4.546, // OmissionOpens
    -0.371, // OmissionOpensLong
];
