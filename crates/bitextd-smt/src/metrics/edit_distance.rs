//! The edit distance between a hypothesis and a reference, in the two forms that TER needs.

/// The alignment stays within so many words of the diagonal, as in Tercom and sacreBLEU.
const BAND: usize = 25;

/// The cost of a cell outside the band.
const UNREACHED: u32 = u32::MAX / 2;

/// One column of an alignment. Each side has a word's position, or nothing if the other's word is unmatched.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AlignedWords {
    pub hypothesis: Option<usize>,
    pub reference: Option<usize>,
}

/// The cheapest alignment near the diagonal, and its number of edits.
pub fn align_in_band(hypothesis: &[u32], reference: &[u32]) -> (Vec<AlignedWords>, usize) {
    let width = reference.len() + 1;
    let slope = reference.len() as f64 / hypothesis.len().max(1) as f64;
    // Where the diagonal is steep, the band widens so that neighbouring rows still overlap.
    let band = if slope / 2.0 > BAND as f64 { (slope / 2.0).ceil() as usize + BAND } else { BAND };
    let mut costs = Vec::from_iter(0..width as u32);
    costs.resize((hypothesis.len() + 1) * width, UNREACHED);
    for (row, word) in (1..).zip(hypothesis) {
        let diagonal = (row as f64 * slope) as usize;
        let end = if row == hypothesis.len() { width } else { width.min(diagonal + band) };
        for column in diagonal.saturating_sub(band)..end {
            let cell = row * width + column;
            costs[cell] = costs[cell - width] + 1;
            if column > 0 {
                let paired = costs[cell - width - 1] + u32::from(*word != reference[column - 1]);
                costs[cell] = costs[cell].min(paired).min(costs[cell - 1] + 1);
            }
        }
    }

    let mut alignment = Vec::with_capacity(width);
    let mut row = hypothesis.len();
    let mut column = reference.len();
    while row > 0 || column > 0 {
        let cell = row * width + column;
        let is_paired = row > 0
            && column > 0
            && costs[cell]
                == costs[cell - width - 1] + u32::from(hypothesis[row - 1] != reference[column - 1]);
        let takes_hypothesis = is_paired || (row > 0 && costs[cell] == costs[cell - width] + 1);
        let takes_reference = is_paired || !takes_hypothesis;
        row -= usize::from(takes_hypothesis);
        column -= usize::from(takes_reference);
        alignment.push(AlignedWords {
            hypothesis: takes_hypothesis.then_some(row),
            reference: takes_reference.then_some(column),
        });
    }
    alignment.reverse();
    (alignment, costs[costs.len() - 1] as usize)
}

/// A reference prepared for Myers' bit-parallel edit distance (1999), which fills 64 cells in a step.
/// It knows no band, so its distance is a lower bound of [`align_in_band`]'s, and nearly always equal to it.
pub struct BitParallelReference {
    length: usize,
    /// For each word and each block of 64 positions, a bit for each position at which the word stands.
    positions: Vec<u64>,
    /// For each block, where the cost rises and where it falls from one position to the next.
    blocks: Vec<(u64, u64)>,
}

impl BitParallelReference {
    /// Every word, of the hypotheses too, must be a number under `word_count`.
    pub fn new(reference: &[u32], word_count: usize) -> Self {
        let block_count = reference.len().div_ceil(64);
        let mut positions = vec![0; word_count * block_count];
        for (position, word) in reference.iter().enumerate() {
            positions[*word as usize * block_count + position / 64] |= 1 << (position % 64);
        }
        BitParallelReference { length: reference.len(), positions, blocks: vec![(0, 0); block_count] }
    }

    pub fn distance(&mut self, hypothesis: &[u32]) -> usize {
        let block_count = self.blocks.len();
        self.blocks.fill((u64::MAX, 0));
        for word in hypothesis {
            let mut carried_gain = 1;
            let mut carried_loss = 0;
            let positions = &self.positions[*word as usize * block_count..];
            for ((rises, falls), matches) in self.blocks.iter_mut().zip(positions) {
                let vertical = matches | *falls;
                let matches = matches | carried_loss;
                let horizontal = ((matches & *rises).wrapping_add(*rises) ^ *rises) | matches;
                let gains = *falls | !(horizontal | *rises);
                let losses = *rises & horizontal;
                let shifted_gains = gains << 1 | carried_gain;
                *rises = (losses << 1 | carried_loss) | !(vertical | shifted_gains);
                *falls = shifted_gains & vertical;
                carried_gain = gains >> 63;
                carried_loss = losses >> 63;
            }
        }
        let mut distance = hypothesis.len();
        for (block, (rises, falls)) in self.blocks.iter().enumerate() {
            let unused_bits = (64 * (block + 1)).saturating_sub(self.length);
            distance += (rises << unused_bits).count_ones() as usize;
            distance -= (falls << unused_bits).count_ones() as usize;
        }
        distance
    }
}
