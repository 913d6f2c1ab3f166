//! Words as numbers, and numbers as running text again. Both languages share one vocabulary, so a
//! word can be copied into a translation.

use bitextd_core::language::Lang;
use bitextd_core::text::{TokenKind, Words};
use hashbrown::HashMap;

pub type WordId = u32;

/// Any word that a model lacks. In the table of word translations it is also what an unlinked word translates.
pub const UNKNOWN: WordId = 0;
/// The start and the end of a sentence, as the language model sees them.
pub const START: WordId = 1;
pub const END: WordId = 2;

/// No token is spelled like these: the tokeniser cuts at `<`.
const RESERVED: [&str; 3] = ["<unk>", "<s>", "</s>"];

pub struct Vocabulary {
    spellings: Vec<Box<str>>,
    ids: HashMap<Box<str>, WordId>,
}

impl Default for Vocabulary {
    fn default() -> Self {
        let ids = RESERVED.into_iter().map(Into::into).zip(0..).collect();
        Vocabulary { spellings: RESERVED.map(Into::into).into(), ids }
    }
}

/// The spelling of each token, which is folded. Chinese and Japanese punctuation stays as written, or `，`
/// and `、` would both come out as `,`.
pub fn spellings<'a>(words: &'a Words, lang: Lang) -> impl Iterator<Item = &'a str> {
    let keeps_marks = lang.uses_han();
    words.tokens().iter().enumerate().map(move |(index, token)| {
        if keeps_marks && token.kind == TokenKind::Mark { words.surface(index) } else { words.folded(index) }
    })
}

impl Vocabulary {
    /// The word's number, which is a new one if the vocabulary lacked the word.
    pub fn add(&mut self, spelling: &str) -> WordId {
        if let Some(word) = self.get(spelling) {
            return word;
        }
        let word = self.spellings.len() as WordId;
        self.ids.insert(spelling.into(), word);
        self.spellings.push(spelling.into());
        word
    }

    pub fn get(&self, spelling: &str) -> Option<WordId> {
        self.ids.get(spelling).copied()
    }

    pub fn spelling(&self, word: WordId) -> &str {
        &self.spellings[word as usize]
    }

    pub fn size(&self) -> usize {
        self.spellings.len()
    }

    /// The words as running text.
    pub fn detokenize(&self, words: &[WordId], lang: Lang) -> String {
        detokenize(words.iter().map(|word| self.spelling(*word)), lang)
    }

    /// Adds the words of a text that is already cut at spaces, and gives their numbers.
    pub fn add_all(&mut self, text: &str) -> Vec<WordId> {
        text.split(' ').filter(|word| !word.is_empty()).map(|word| self.add(word)).collect()
    }
}

/// Undoes tokenisation, as far as the words alone tell where spaces belong.
pub fn detokenize<'a>(words: impl Iterator<Item = &'a str>, lang: Lang) -> String {
    let is_spaced = lang.is_spaced();
    let marks_plural_possessive = lang.profile().apostrophes.marks_plural_possessive;
    let mut text = String::new();
    let mut double_quote_is_open = false;
    let mut single_quote_is_open = false;
    let mut previous_allows_space = false;
    for word in words {
        let spacing = match word {
            _ if !is_spaced => Spacing::among_unspaced_words(word),
            "\"" => {
                double_quote_is_open = !double_quote_is_open;
                Spacing::of_quote(double_quote_is_open)
            }
            "'" => {
                let is_possessive = marks_plural_possessive && text.ends_with('s');
                single_quote_is_open = !single_quote_is_open && !is_possessive;
                Spacing::of_quote(single_quote_is_open)
            }
            _ => Spacing::of(word),
        };
        if previous_allows_space && spacing.before {
            text.push(' ');
        }
        text += word;
        previous_allows_space = spacing.after;
    }
    text
}

/// On which sides a token allows a space. One is written where both neighbours allow it.
struct Spacing {
    before: bool,
    after: bool,
}

impl Spacing {
    fn of(token: &str) -> Self {
        match token {
            "-" | "/" => Spacing { before: false, after: false },
            "(" | "[" | "{" | "$" | "£" | "¿" | "¡" | "#" | "@" => Spacing { before: true, after: false },
            "," | "." | "..." | "…" | ":" | ";" | "!" | "?" | "%" | ")" | "]" | "}" | "n't" => {
                Spacing { before: false, after: true }
            }
            _ => Spacing { before: !token.starts_with('\''), after: !token.ends_with('\'') },
        }
    }

    fn of_quote(opens: bool) -> Self {
        Spacing { before: opens, after: !opens }
    }

    /// A language without spaces still has them between two Latin words or numbers.
    fn among_unspaced_words(token: &str) -> Self {
        let is_latin = token.starts_with(|c: char| c.is_ascii_alphanumeric());
        Spacing { before: is_latin, after: is_latin }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sentence_comes_back_as_it_was_written_but_for_case() {
        for (lang, text) in [
            (Lang::EN, "Ann's well-known firm (U.S.) can't pay the workers' 5%, \"or $1,200.50\", she says."),
            (Lang::FR, "Qu'il l'aime, c'est-à-dire aujourd'hui."),
            (Lang::ZH, "他说：“苹果、梨和Visual Studio都有3个。”"),
        ] {
            let mut vocabulary = Vocabulary::default();
            let words = Words::new(text, lang);
            let words: Vec<_> = spellings(&words, lang).map(|word| vocabulary.add(word)).collect();
            assert_eq!(vocabulary.detokenize(&words, lang), text.to_lowercase());
        }
    }
}
