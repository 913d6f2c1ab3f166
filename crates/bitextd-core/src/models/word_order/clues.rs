//! What the model sees of each two neighbouring tokens.

use crate::models::sorted_hashes::SortedHashes;
use crate::text::{TokenKind, Words, width_of_char};

pub const CLUES_PER_JOINT: usize = 6;

/// The hashes that describe the place between two tokens, or an end of the text.
pub type Joint = [u64; CLUES_PER_JOINT];

/// A token, seen in less and less detail.
#[derive(Clone, Copy, Default)]
struct Views {
    /// A common word or a mark is itself. A rare word is its last letters.
    word: u64,
    ending: u64,
    beginning: u64,
    /// Its kind, its capital, whether a space comes before it, and whether it is common or very short.
    shape: u64,
}

fn mix(left: u64, right: u64) -> u64 {
    let mixed_left = left.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    (mixed_left ^ right).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

/// Hashes letters until they are as wide as two Latin ones, and until they are as wide as three.
#[inline]
fn hash_two_and_three(letters: impl Iterator<Item = char>) -> [u64; 2] {
    let mut of_two = 0;
    let mut of_three = 0;
    let mut width = 0;
    for letter in letters {
        of_three = mix(of_three, letter.into());
        if width < 2 {
            of_two = of_three;
        }
        width += width_of_char(letter);
        if width >= 3 {
            break;
        }
    }
    [of_two, of_three]
}

fn views(words: &Words, position: usize, common_words: &SortedHashes) -> Views {
    let token = &words.tokens()[position];
    let folded = words.folded(position);
    let follows_space = position == 0 || words.tokens()[position - 1].span().end < token.span().start;
    let has_capital = words.has_capital(position);
    let kind = token.kind as u64 | u64::from(has_capital) << 3 | u64::from(follows_space) << 4;
    if !token.is_word() {
        let itself = if token.kind == TokenKind::Mark { mix(kind, token.key.0) } else { kind };
        return Views { word: itself, ending: itself, beginning: itself, shape: itself };
    }
    let is_common = common_words.find(token.key.0).is_some();
    let length = folded.chars().take(3).count() as u64;
    let [first_two, _] = hash_two_and_three(folded.chars());
    let [last_two, last_three] = hash_two_and_three(folded.chars().rev());
    Views {
        word: mix(kind, if is_common { token.key.0 } else { last_three }),
        ending: mix(kind, last_two),
        beginning: first_two,
        shape: kind | u64::from(is_common) << 5 | length << 6,
    }
}

/// Describes the start of the text, each place between two tokens, and the end. The marks at the end are
/// left out, since crawled text often lacks them. A text of marks alone has no joints.
pub fn joints(words: &Words, common_words: &SortedHashes) -> Vec<Joint> {
    let Some(last) = words.tokens().iter().rposition(|token| token.kind != TokenKind::Mark) else {
        return Vec::new();
    };
    let boundary = Views { shape: u64::MAX, ..Views::default() };
    let mut shape_before_left = 0;
    let mut left = boundary;
    let rights = (0..=last).map(|position| views(words, position, common_words)).chain([boundary]);
    let joint_before = |right: Views| {
        let pairs = [
            (left.word, right.word),
            (left.word, right.ending),
            (left.ending, right.word),
            (left.ending, right.ending),
            (left.ending, right.beginning),
            (mix(shape_before_left, left.shape), right.shape),
        ];
        shape_before_left = left.shape;
        left = right;
        std::array::from_fn(|clue| mix(mix(clue as u64, pairs[clue].0), pairs[clue].1))
    };
    rights.map(joint_before).collect()
}

/// The place of a clue among `slot_count` weights.
pub fn slot(clue: u64, slot_count: usize) -> usize {
    ((u128::from(clue) * slot_count as u128) >> 64) as usize
}
