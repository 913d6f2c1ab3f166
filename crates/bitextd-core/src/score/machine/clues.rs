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
    let hashes_of_each_kind = [
        words_and_neighbours(first),
        words_and_neighbours(second),
        [typography(first, &shapes[0], 0), typography(second, &shapes[1], 1)].concat(),
        [copied_words(sides, &shapes[0]), linked_words(second, &shapes, links)].concat(),
        letter_runs(first),
        neighbouring_endings(first),
    ];
    let mut kind = 0;
    hashes_of_each_kind.map(|hashes| {
        kind += 1;
        let slot_of = |hash: &u64| (mix(&[kind, *hash]) >> (64 - SLOT_COUNT.ilog2())) as u32;
        let slots = without_repeats(hashes.iter().map(slot_of).collect());
        ClueGroup { value: 1.0 / (slots.len() as f32 + 5.0).sqrt(), slots }
    })
}

/// Slots are spread evenly, so they index a small hash table as they are. That is far quicker than sorting.
fn without_repeats(mut slots: Vec<u32>) -> Vec<u32> {
    const EMPTY: u32 = u32::MAX;
    let mut seen = vec![EMPTY; (4 * slots.len()).next_power_of_two()];
    let mask = seen.len() - 1;
    slots.retain(|slot| {
        let mut place = *slot as usize & mask;
        while seen[place] != EMPTY && seen[place] != *slot {
            place = (place + 1) & mask;
        }
        std::mem::replace(&mut seen[place], *slot) == EMPTY
    });
    slots
}

fn mix(parts: &[u64]) -> u64 {
    parts.iter().fold(0x243f_6a88_85a3_08d3, |hash: u64, part| {
        (hash.rotate_left(29) ^ part).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}

/// Hashes each run of `length` items, with a boundary at either end of them.
fn runs(items: impl Iterator<Item = u64>, length: usize) -> Vec<u64> {
    let bounded: Vec<u64> = [BOUNDARY].into_iter().chain(items).chain([BOUNDARY]).collect();
    bounded.windows(length).map(mix).collect()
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

fn words_and_neighbours(side: &Words) -> Vec<u64> {
    let keys = || side.tokens().iter().map(|token| token.key.0);
    keys().chain(runs(keys(), 2)).collect()
}

/// Capitals, marks and the spaces between them, which a plug-in spoils where it translates around markup.
fn typography(side: &Words, shapes: &[u64], side_number: u64) -> Vec<u64> {
    let mut shapes_and_spaces = Vec::with_capacity(2 * shapes.len());
    let mut previous_end = 0;
    for (token, shape) in side.tokens().iter().zip(shapes) {
        if token.span().start > previous_end {
            shapes_and_spaces.push(' '.into());
        }
        shapes_and_spaces.push(mix(&[side_number, *shape]));
        previous_end = token.span().end;
    }
    runs(shapes_and_spaces.into_iter(), 3)
}

/// Where the first side has the second's very words. A machine leaves those that it does not know.
fn copied_words([first, second]: [&Words; 2], first_shapes: &[u64]) -> Vec<u64> {
    let mut second_keys: Vec<_> = second.tokens().iter().map(|token| token.key).collect();
    second_keys.sort_unstable();
    let tokens = first.tokens().iter().zip(first_shapes);
    runs(tokens.map(|(token, shape)| mix(&[*shape, second_keys.binary_search(&token.key).is_ok().into()])), 3)
}

/// How each word of the second side is rendered: not at all, or in which case and how far from the word before.
fn linked_words(second: &Words, shapes: &[Vec<u64>; 2], links: &[(u16, u16)]) -> Vec<u64> {
    let mut partners = vec![None; second.len()];
    for &(first_index, second_index) in links {
        if let Some(partner) = partners.get_mut(usize::from(second_index)) {
            *partner = Some(usize::from(first_index)).filter(|index| *index < shapes[0].len());
        }
    }
    let mut hashes = Vec::with_capacity(2 * second.len());
    for (n, token) in second.tokens().iter().enumerate() {
        let Some(partner) = partners[n] else {
            hashes.push(token.key.0);
            continue;
        };
        hashes.push(mix(&[shapes[1][n], shapes[0][partner], (n == 0).into(), (partner == 0).into()]));
        if let Some(previous_partner) = n.checked_sub(1).and_then(|previous| partners[previous]) {
            let jump = (partner as i64 - previous_partner as i64).clamp(-2, 3);
            hashes.push(mix(&[token.key.0, jump as u64]));
        }
    }
    hashes
}

fn letter_runs(side: &Words) -> Vec<u64> {
    let words = (0..side.len()).flat_map(|n| side.folded(n).chars().chain([' ']));
    runs(words.take(MOST_LETTERS).map(u64::from), 4)
}

/// The last two letters of neighbouring words, which show whether those agree.
fn neighbouring_endings(side: &Words) -> Vec<u64> {
    let ending = |n: usize| match side.tokens()[n].kind {
        TokenKind::Number => 0,
        _ => side.folded(n).chars().rev().take(2).fold(0, |ending, letter| ending << 32 | u64::from(letter)),
    };
    runs((0..side.len()).map(ending), 2)
}
