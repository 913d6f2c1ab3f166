//! Words as numbers, and numbers as running text again. Both languages share one vocabulary, so a
//! word can be copied into a translation.

use bitextd_core::language::Lang;
use bitextd_core::text::{Kind, Words};
use hashbrown::HashMap;

pub type WordId = u32;

/// In the table of word translations, also the word that an unlinked one translates.
pub const UNKNOWN: WordId = 0;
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

/// Each token, folded. Chinese and Japanese punctuation stays as written, or `，` and `、` would both
/// come out as `,`.
pub fn spellings<'a>(words: &'a Words, lang: Lang) -> impl Iterator<Item = &'a str> {
    let keeps_marks = lang.uses_han();
    words.tokens().iter().enumerate().map(move |(n, token)| {
        if keeps_marks && token.kind == Kind::Mark { words.surface(n) } else { words.folded(n) }
    })
}

impl Vocabulary {
    pub fn add(&mut self, spelling: &str) -> WordId {
        self.get(spelling).unwrap_or_else(|| {
            self.ids.insert(spelling.into(), self.spellings.len() as WordId);
            self.spellings.push(spelling.into());
            self.spellings.len() as WordId - 1
        })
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

    /// Undoes tokenisation, as far as the words alone tell where spaces belong.
    pub fn text(&self, words: &[WordId], lang: Lang) -> String {
        let (mut text, mut open_quotes, mut wants_space) = (String::new(), [false; 2], false);
        let is_spaced = lang.is_spaced();
        for word in words.iter().map(|word| self.spelling(*word)) {
            let (before, after) = match word {
                _ if !is_spaced => [word.starts_with(|c: char| c.is_ascii_alphanumeric()); 2].into(),
                "\"" | "'" => {
                    let is_open = &mut open_quotes[usize::from(word == "'")];
                    // An apostrophe after an s is a plural's possessive.
                    *is_open = !(*is_open || word == "'" && lang == Lang::EN && text.ends_with('s'));
                    (*is_open, !*is_open)
                }
                "-" | "/" => (false, false),
                "(" | "[" | "{" | "$" | "£" | "¿" | "¡" | "#" | "@" => (true, false),
                "," | "." | "..." | "…" | ":" | ";" | "!" | "?" | "%" | ")" | "]" | "}" | "n't" => {
                    (false, true)
                }
                _ => (!word.starts_with('\''), !word.ends_with('\'')),
            };
            if wants_space && before {
                text.push(' ');
            }
            text += word;
            wants_space = after;
        }
        text
    }

    /// The words of a text that is already cut at spaces.
    pub fn add_all(&mut self, text: &str) -> Vec<WordId> {
        text.split(' ').filter(|word| !word.is_empty()).map(|word| self.add(word)).collect()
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
            assert_eq!(vocabulary.text(&words, lang), text.to_lowercase());
        }
    }
}
