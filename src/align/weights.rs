//! The weight of each feature of a bead. `benches/align` fits them to gold alignments, and prints this table.

use super::beads::Features;

pub const FITTED: Features = [
    0.091,  // Bead
    -1.990, // Merged
    -0.307, // MergedAtAll
    1.388,  // MergedIfLoose
    -1.090, // Length
    0.056,  // Placed
    0.325,  // PlacedIfLoose
    0.229,  // PlacedCapped
    0.081,  // Unplaced
    0.453,  // Matched
    -0.006, // Matchable
    0.497,  // MatchableIfLoose
    0.575,  // Idle
    0.564,  // MarkEnding
    -0.811, // MarkMissing
    0.677,  // MarkQuoteOpens
    1.122,  // MarkQuoteCloses
    0.023,  // MarkQuoteInside
    -5.360, // ParagraphOpens
    -2.394, // ParagraphInside
    -0.125, // Omitted
    -4.298, // OmissionOpens
    -0.422, // OmissionOpensLong
];
