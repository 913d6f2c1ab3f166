//! What the models know of a word before it is tagged: its spelling and its word classes.

use super::bracket::Bracket;
use super::features::{Atom, atom, join};
use super::table::WeightTable;
use crate::models::syntax::tag::Tag;
use crate::text::{TokenKind, WordKey, Words};

/// For each word that was common in training: a coarse class, a fine class and, if it only ever has
/// one tag, that tag. All count from 1, and 0 means none.
pub type WordClasses = WeightTable<3>;

/// How many blank entries stand before and after a sentence, so that a window needs no bounds.
pub const PADDING: usize = 3;

#[derive(Clone, Copy, Default)]
pub struct WordClues {
    pub word: Atom,
    pub shape: Atom,
    /// The first one, two and three characters.
    pub prefixes: [Atom; 3],
    /// The last one to four characters.
    pub suffixes: [Atom; 4],
    /// The part that says most about the word's use: two letters, or one Chinese character.
    pub ending: Atom,
    /// The second character of a Chinese word, or the stem of another.
    pub inside: Atom,
    pub coarse_class: Atom,
    pub fine_class: Atom,
    /// The tag, if the word hardly ever had another in training.
    pub only_tag: Option<Tag>,
    pub bracket: Option<Bracket>,
    pub is_han: bool,
}

/// The clues of each word, with [`PADDING`] at both ends.
pub fn of_sentence(words: &Words, classes: &WordClasses) -> Vec<WordClues> {
    let mut clues = Vec::with_capacity(words.len() + 2 * PADDING);
    clues.extend([WordClues::default(); PADDING]);
    clues.extend((0..words.len()).map(|index| of_word(words, index, classes)));
    clues.extend([WordClues::default(); PADDING]);
    clues
}

/// The atom by which the models tell a token from others. Numbers of one length are all alike.
pub fn identity(words: &Words, index: usize) -> Atom {
    let token = &words.tokens()[index];
    match (token.kind, words.surface(index)) {
        (TokenKind::Number, _) => atom(words.folded(index).len().min(5) as u32),
        (TokenKind::Url, _) => atom(6),
        // Folding makes this a comma, but it joins the items of a list and never clauses.
        (TokenKind::Mark, "、") => atom(7),
        (TokenKind::Mark, "``" | "''") => WordKey::of("\"").0 as Atom,
        _ => token.key.0 as Atom,
    }
}

fn of_word(words: &Words, index: usize, classes: &WordClasses) -> WordClues {
    let folded = words.folded(index);
    let kind = words.tokens()[index].kind;
    let word = identity(words, index);
    let is_han = kind == TokenKind::Han;
    let prefixes: [Atom; 5] = affixes(folded.chars());
    let suffixes = affixes(folded.chars().rev());
    let [coarse_class, fine_class, only_tag] = classes.sum(&[word]);
    WordClues {
        word,
        shape: shape(words.surface(index), kind),
        prefixes: [prefixes[0], prefixes[1], prefixes[2]],
        suffixes,
        ending: suffixes[usize::from(!is_han)],
        inside: if is_han { atom(folded.chars().nth(1).map_or(0, u32::from)) } else { prefixes[4] },
        coarse_class: atom(coarse_class as u32),
        fine_class: atom(fine_class as u32),
        only_tag: Tag::ALL.get((only_tag - 1) as usize).copied(),
        bracket: (kind == TokenKind::Mark).then(|| Bracket::of(folded)).flatten(),
        is_han,
    }
}

/// The hashes of the first one to `N` of these characters.
fn affixes<const N: usize>(mut characters: impl Iterator<Item = char>) -> [Atom; N] {
    let mut affix = 0;
    std::array::from_fn(|_| {
        affix = join(affix, atom(characters.next().map_or(0, u32::from)));
        affix
    })
}

/// The kind of a token, with its capitals or its length, and whether it holds a digit.
fn shape(surface: &str, kind: TokenKind) -> Atom {
    let has_digit = surface.bytes().any(|byte| byte.is_ascii_digit());
    let (kind, detail) = match kind {
        TokenKind::Word => {
            let mut capitals = surface.chars().map(char::is_uppercase);
            let first = capitals.next() == Some(true);
            let second = capitals.next() == Some(true);
            (1, u32::from(first) | u32::from(second) << 1)
        }
        TokenKind::Han => (2, surface.chars().take(5).count() as u32),
        TokenKind::Number => (3, 0),
        TokenKind::Mark => (4, 0),
        TokenKind::Url => (5, 0),
    };
    atom(kind | u32::from(has_digit) << 3 | detail << 4)
}
