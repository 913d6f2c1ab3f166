//! Counts the commonest words of each language that lists them in its profile.

use std::sync::LazyLock;

use hashbrown::HashMap;

use crate::language::Lang;
use crate::text::{TokenKind, WordKey, Words};

/// A token with more bytes is not looked up among the small words.
const LONGEST_SMALL_WORD: usize = 8;

/// So many languages can list small words, since each takes one bit of a `u64`.
const MOST_LANGUAGES: usize = u64::BITS as usize;

static SMALL_WORDS: LazyLock<SmallWords> = LazyLock::new(SmallWords::from_profiles);

/// How many small words of each language one text has.
pub struct SmallWordCounts([u32; MOST_LANGUAGES]);

impl SmallWordCounts {
    pub fn of(words: &Words, is_quoted: impl Fn(usize) -> bool) -> Self {
        let mut counts = [0; MOST_LANGUAGES];
        for (index, token) in words.tokens().iter().enumerate() {
            if token.kind != TokenKind::Word || token.span().len() > LONGEST_SMALL_WORD || is_quoted(index) {
                continue;
            }
            let mut lang_bits = SMALL_WORDS.langs_by_word.get(&token.key).copied().unwrap_or(0);
            while lang_bits != 0 {
                counts[lang_bits.trailing_zeros() as usize] += 1;
                lang_bits &= lang_bits - 1;
            }
        }
        SmallWordCounts(counts)
    }

    /// Returns `None` for a language that lists no small words.
    pub fn in_lang(&self, lang: Lang) -> Option<u32> {
        SMALL_WORDS.index_of(lang).map(|index| self.0[index])
    }

    /// The count of the language that has the most.
    pub fn highest(&self) -> u32 {
        self.0.into_iter().max().unwrap_or(0)
    }
}

/// The small words of every language that lists them.
struct SmallWords {
    langs: Vec<Lang>,
    /// For each word, the bit at the index of each language that has it.
    langs_by_word: HashMap<WordKey, u64>,
}

impl SmallWords {
    fn from_profiles() -> Self {
        let langs: Vec<Lang> = Lang::all_with_small_words().collect();
        assert!(langs.len() <= MOST_LANGUAGES, "too many profiles list small words");
        let mut langs_by_word = HashMap::new();
        for (index, lang) in langs.iter().enumerate() {
            for word in lang.profile().language_check.small_words.iter() {
                *langs_by_word.entry(WordKey::of(word)).or_default() |= 1 << index;
            }
        }
        SmallWords { langs, langs_by_word }
    }

    fn index_of(&self, lang: Lang) -> Option<usize> {
        self.langs.iter().position(|listed| *listed == lang)
    }
}
