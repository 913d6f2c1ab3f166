//! What a network holds for one word: its input, and then each layer's states in both directions.

use super::weights::ZERO_INPUT;

pub const MAX_INPUT_SIZE: usize = 96;
/// The greatest size of a layer's state in one direction.
pub const MAX_STATE_SIZE: usize = 64;
const MAX_LAYERS: usize = 3;
const ROW_SIZE: usize = MAX_INPUT_SIZE + MAX_LAYERS * 2 * MAX_STATE_SIZE;

/// A network with fewer inputs reads only the first ones.
pub type Input = [u8; MAX_INPUT_SIZE];

#[derive(Clone)]
#[repr(align(32))]
pub struct Row(pub [u8; ROW_SIZE]);

impl Row {
    /// Every number in it stands for 0.
    pub const BLANK: Row = Row([ZERO_INPUT; ROW_SIZE]);

    pub fn of(input: &Input) -> Row {
        let mut row = Row::BLANK;
        row.0[..MAX_INPUT_SIZE].copy_from_slice(input);
        row
    }
}
