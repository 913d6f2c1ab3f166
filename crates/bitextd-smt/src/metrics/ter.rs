//! Translation edit rate (Snover et al., 2006): the edit distance, where moving a run of words is one edit.
//!
//! The best moves are too dear to find, so TER is defined by a greedy search. Its limits and its way to
//! break ties are those of sacreBLEU.

use std::cmp::Reverse;

use super::edit_distance::{AlignedWords, BitParallelReference, align_in_band};

const MAX_SHIFT_LENGTH: usize = 10;
const MAX_SHIFT_DISTANCE: usize = 50;

/// The search ends once it has met so many shifts.
const MAX_SHIFTS_TRIED: usize = 1000;

pub struct TerAlignment {
    /// Shifts, insertions, deletions and substitutions. TER is this over the reference's length.
    pub edits: usize,
    /// These are in the reference's order. The hypothesis's positions are those before any shift.
    pub columns: Vec<AlignedWords>,
}

/// Words are small numbers: the greatest sets the size of a table.
pub fn align_by_ter(hypothesis: &[u32], reference: &[u32]) -> TerAlignment {
    let word_count = hypothesis.iter().chain(reference).max().map_or(0, |word| *word as usize + 1);
    let mut bit_parallel = BitParallelReference::new(reference, word_count);
    let mut words = hypothesis.to_vec();
    let mut first_positions = Vec::from_iter(0..words.len());
    let (mut columns, mut distance) = align_in_band(&words, reference);
    let mut shifts_made = 0;
    let mut shifts_tried = 0;
    loop {
        let shifts = possible_shifts(&words, reference, &columns);
        shifts_tried += shifts.len();
        if shifts_tried >= MAX_SHIFTS_TRIED {
            break;
        }
        let Some(best) = best_shift(&shifts, &words, reference, distance, &mut bit_parallel) else { break };
        best.shift.apply(&mut words);
        best.shift.apply(&mut first_positions);
        columns = best.columns;
        distance = best.distance;
        shifts_made += 1;
    }
    for column in &mut columns {
        column.hypothesis = column.hypothesis.map(|position| first_positions[position]);
    }
    TerAlignment { edits: shifts_made + distance, columns }
}

/// Of two shifts that gain the same, the lesser wins: the longer, and then the earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Shift {
    length: Reverse<usize>,
    start: usize,
    destination: usize,
}

impl Shift {
    fn apply<T>(self, words: &mut [T]) {
        let Shift { length: Reverse(length), start, destination } = self;
        if destination < start {
            words[destination..start + length].rotate_right(length);
        } else if destination > start + length {
            words[start..destination].rotate_left(length);
        } else {
            let end = words.len().min(destination + length);
            words[start..end].rotate_left(length);
        }
    }
}

/// A run may move to where the reference has the same run, if both have an error as they are aligned now.
fn possible_shifts(words: &[u32], reference: &[u32], columns: &[AlignedWords]) -> Vec<Shift> {
    let mut word_is_wrong = Vec::with_capacity(words.len());
    let mut reference_is_missed = Vec::with_capacity(reference.len());
    // For each number of reference words, how many words of the hypothesis are aligned up to there.
    let mut words_passed = vec![0];
    for column in columns {
        let is_error = column.hypothesis.map(|at| words[at]) != column.reference.map(|at| reference[at]);
        word_is_wrong.extend(column.hypothesis.map(|_| is_error));
        reference_is_missed.extend(column.reference.map(|_| is_error));
        words_passed.extend(column.reference.map(|_| word_is_wrong.len()));
    }

    let mut shifts = Vec::new();
    for start in 0..words.len() {
        for twin in
            start.saturating_sub(MAX_SHIFT_DISTANCE)..reference.len().min(start + MAX_SHIFT_DISTANCE + 1)
        {
            let pairs = words[start..].iter().zip(&reference[twin..]).take(MAX_SHIFT_LENGTH);
            for length in 1..=pairs.take_while(|(word, wanted)| word == wanted).count() {
                let stays_in_place = (start + 1..=start + length).contains(&words_passed[twin + 1]);
                if stays_in_place
                    || !word_is_wrong[start..][..length].contains(&true)
                    || !reference_is_missed[twin..][..length].contains(&true)
                {
                    continue;
                }
                for same in words_passed[twin..=twin + length].chunk_by(|one, next| one == next) {
                    shifts.push(Shift { length: Reverse(length), start, destination: same[0] });
                }
            }
        }
    }
    shifts
}

struct ShiftOutcome {
    shift: Shift,
    columns: Vec<AlignedWords>,
    distance: usize,
}

/// The shift that leaves the least distance, if that is under `distance_now`. A quick lower bound ranks
/// the shifts, so that as a rule only the first needs to be aligned.
fn best_shift(
    shifts: &[Shift],
    words: &[u32],
    reference: &[u32],
    distance_now: usize,
    bit_parallel: &mut BitParallelReference,
) -> Option<ShiftOutcome> {
    let mut shifted = words.to_vec();
    let mut promising = Vec::new();
    for shift in shifts {
        shifted.copy_from_slice(words);
        shift.apply(&mut shifted);
        let lower_bound = bit_parallel.distance(&shifted);
        if lower_bound < distance_now {
            promising.push((lower_bound, *shift));
        }
    }
    promising.sort_unstable();

    let mut best: Option<ShiftOutcome> = None;
    for (lower_bound, shift) in promising {
        let would_win =
            |distance| best.as_ref().is_none_or(|best| (distance, shift) < (best.distance, best.shift));
        if !would_win(lower_bound) {
            break;
        }
        shifted.copy_from_slice(words);
        shift.apply(&mut shifted);
        let (columns, distance) = align_in_band(&shifted, reference);
        if distance < distance_now && would_win(distance) {
            best = Some(ShiftOutcome { shift, columns, distance });
        }
    }
    best
}
