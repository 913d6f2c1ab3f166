//! The steps that a path through two documents is made of: beads and omissions.

use std::ops::Range;

/// How many sentences of each side a bead may have. The sketch uses a prefix of these.
pub const BEAD_SHAPES: [(usize, usize); 13] =
    [(1, 1), (1, 2), (2, 1), (1, 3), (3, 1), (1, 4), (4, 1), (2, 2), (2, 3), (3, 2), (1, 5), (5, 1), (1, 6)];

#[derive(Clone, Debug)]
pub struct Step {
    pub first: Range<usize>,
    pub second: Range<usize>,
    /// An index into [`BEAD_SHAPES`]. It is `None` for an omission.
    pub shape: Option<usize>,
}

/// The index of the commonest shape in [`BEAD_SHAPES`].
pub const ONE_TO_ONE: usize = 0;

impl Step {
    pub fn is_bead(&self) -> bool {
        self.shape.is_some()
    }

    pub fn is_one_to_one(&self) -> bool {
        self.shape == Some(ONE_TO_ONE)
    }
}
