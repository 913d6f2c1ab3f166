//! The marks that machine translation leaves in a pair's wording, as hashes. A model holds a weight for each
//! hash, so a change here needs another version of its file.

use crate::text::{TokenKind, Words, characters};

/// A model has a weight for each of so many slots. Clues that fall into one slot share it.
pub const SLOT_COUNT: usize = 1 << 20;
/// Only so many of a side's first letters are clues, which bounds the cost of a long pair.
const MOST_LETTERS: usize = 300;
/// This stands before a side's first token and after its last.
const BOUNDARY: u64 = 1;

/// The clues of one kind, each once.
pub struct ClueGroup {
    pub slots: Vec<u32>,
    /// What each clue counts for. It falls as they grow in number, so that length alone is no evidence.
    pub value: f32,
}

/// The sides and the links are in the order of the language pair.
pub fn clues_of(sides: [&Words; 2], links: &[(u16, u16)]) -> [ClueGroup; 6] {
    let shapes = sides.map(|side| Vec::from_iter(side.surfaces().map(shape_of)));
    let [first, second] = sides;
    let mut hashes = Hashes::with_room_for(first.len() + second.len());

    add_words_and_neighbours(first, &mut hashes);
    let first_words = hashes.take_group();
    add_words_and_neighbours(second, &mut hashes);
    let second_words = hashes.take_group();
    add_typography(first, &shapes[0], 0, &mut hashes);
    add_typography(second, &shapes[1], 1, &mut hashes);
    let typography = hashes.take_group();
    add_copied_words(sides, &shapes[0], &mut hashes);
    add_linked_words(second, &shapes, links, &mut hashes);
    let renderings = hashes.take_group();
    add_letter_runs(first, &mut hashes);
    let letters = hashes.take_group();
    add_neighbouring_endings(first, &mut hashes);
    [first_words, second_words, typography, renderings, letters, hashes.take_group()]
}

/// The clues of the group that is being gathered, and room to work in.
struct Hashes {
    /// The group's place among the six, from 1. It is part of each clue's slot.
    group_number: u64,
    clues: Vec<u64>,
    /// The items whose runs are to become clues.
    sequence: Vec<u64>,
    seen_slots: Vec<u32>,
}

impl Hashes {
    fn with_room_for(tokens: usize) -> Self {
        let room = MOST_LETTERS.max(2 * tokens) + 4;
        let mut sequence = Vec::with_capacity(room);
        sequence.push(BOUNDARY);
        Hashes { group_number: 1, clues: Vec::with_capacity(room), sequence, seen_slots: Vec::new() }
    }

    /// Makes a clue of each run of `N` items of the sequence, with a boundary at either end of it.
    fn add_runs<const N: usize>(&mut self) {
        self.sequence.push(BOUNDARY);
        self.clues.extend(self.sequence.array_windows::<N>().map(|run| mix(run)));
        self.sequence.truncate(1);
    }

    /// Slots are spread evenly, so they index a small hash table as they are. That finds repeats far quicker than
    /// sorting.
    fn take_group(&mut self) -> ClueGroup {
        const EMPTY: u32 = u32::MAX;
        self.seen_slots.clear();
        self.seen_slots.resize((16 * self.clues.len()).next_power_of_two(), EMPTY);
        let seen = &mut self.seen_slots[..];
        let mask = seen.len() - 1;
        let mut slots = vec![0; self.clues.len()];
        let mut count = 0;
        for clue in self.clues.drain(..) {
            let slot = (mix(&[self.group_number, clue]) >> (64 - SLOT_COUNT.ilog2())) as u32;
            let mut place = slot as usize & mask;
            // Repeats cannot be predicted, so this branches only on the rare place that another slot has.
            while (seen[place] ^ EMPTY).min(seen[place] ^ slot) != 0 {
                place = (place + 1) & mask;
            }
            slots[count] = slot;
            count += usize::from(seen[place] == EMPTY);
            seen[place] = slot;
        }
        slots.truncate(count);
        self.group_number += 1;
        ClueGroup { value: 1.0 / (count as f32 + 5.0).sqrt(), slots }
    }
}

#[inline]
fn mix(parts: &[u64]) -> u64 {
    parts.iter().fold(0x243f_6a88_85a3_08d3, |hash: u64, part| {
        (hash.rotate_left(29) ^ part).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}

/// A token's case, or that it is a number, or the mark that it is.
fn shape_of(token: &str) -> u64 {
    let mut letters = token.chars();
    let shape = match letters.next().unwrap_or(' ') {
        first if characters::is_uppercase(first) && letters.next().is_some_and(characters::is_uppercase) => {
            'W'
        }
        first if characters::is_uppercase(first) => 'C',
        first if characters::is_alphabetic(first) => 'w',
        first if characters::is_numeric(first) => '0',
        mark => mark,
    };
    shape.into()
}

fn add_words_and_neighbours(side: &Words, hashes: &mut Hashes) {
    let keys = || side.tokens().iter().map(|token| token.key.0);
    hashes.clues.extend(keys());
    hashes.sequence.extend(keys());
    hashes.add_runs::<2>();
}

/// Capitals, marks and the spaces between them, which a plug-in spoils where it translates around markup.
fn add_typography(side: &Words, shapes: &[u64], side_number: u64, hashes: &mut Hashes) {
    let mut previous_end = 0;
    for (token, shape) in side.tokens().iter().zip(shapes) {
        if token.span().start > previous_end {
            hashes.sequence.push(' '.into());
        }
        hashes.sequence.push(mix(&[side_number, *shape]));
        previous_end = token.span().end;
    }
    hashes.add_runs::<3>();
}

/// Where the first side has the second's very words. A machine leaves those that it does not know.
fn add_copied_words([first, second]: [&Words; 2], first_shapes: &[u64], hashes: &mut Hashes) {
    let tokens = first.tokens().iter().zip(first_shapes);
    hashes.sequence.extend(tokens.map(|(token, shape)| mix(&[*shape, second.contains(token.key).into()])));
    hashes.add_runs::<3>();
}

/// How each word of the second side is rendered: not at all, or in which case and how far from the word before.
fn add_linked_words(second: &Words, shapes: &[Vec<u64>; 2], links: &[(u16, u16)], hashes: &mut Hashes) {
    let mut partners = vec![None; second.len()];
    for &(first_index, second_index) in links {
        if let Some(partner) = partners.get_mut(usize::from(second_index)) {
            *partner = Some(usize::from(first_index)).filter(|index| *index < shapes[0].len());
        }
    }
    for (n, token) in second.tokens().iter().enumerate() {
        let Some(partner) = partners[n] else {
            hashes.clues.push(token.key.0);
            continue;
        };
        hashes.clues.push(mix(&[shapes[1][n], shapes[0][partner], (n == 0).into(), (partner == 0).into()]));
        if let Some(previous_partner) = n.checked_sub(1).and_then(|previous| partners[previous]) {
            let jump = (partner as i64 - previous_partner as i64).clamp(-2, 3);
            hashes.clues.push(mix(&[token.key.0, jump as u64]));
        }
    }
}

fn add_letter_runs(side: &Words, hashes: &mut Hashes) {
    let full_length = hashes.sequence.len() + MOST_LETTERS;
    for n in 0..side.len() {
        if hashes.sequence.len() < full_length {
            for letter in side.folded(n).chars() {
                hashes.sequence.push(letter.into());
            }
            hashes.sequence.push(' '.into());
        }
    }
    hashes.sequence.truncate(full_length);
    hashes.add_runs::<4>();
}

/// The last two letters of neighbouring words, which show whether those agree.
fn add_neighbouring_endings(side: &Words, hashes: &mut Hashes) {
    let ending = |n: usize| match side.tokens()[n].kind {
        TokenKind::Number => 0,
        _ => side.folded(n).chars().rev().take(2).fold(0, |ending, letter| ending << 32 | u64::from(letter)),
    };
    hashes.sequence.extend((0..side.len()).map(ending));
    hashes.add_runs::<2>();
}
