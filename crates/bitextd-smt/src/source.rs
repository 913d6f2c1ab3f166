//! Sentences to translate, and what becomes of their words that the training pairs do not have.

use bitextd_core::language::Lang;
use bitextd_core::text::{Words, is_han};
use hashbrown::HashSet;

use super::corpus::LinkedPair;
use super::vocabulary::{Vocabulary, WordId, spellings};

/// Turns a sentence to translate into words, knowing which words can be translated.
pub struct SourceEncoder {
    /// The source words that have a link in some training pair.
    linked_words: HashSet<WordId>,
    source: Lang,
    target: Lang,
}

impl SourceEncoder {
    pub fn new<'a>(pairs: impl Iterator<Item = &'a LinkedPair>, source: Lang, target: Lang) -> Self {
        let mut linked_words = HashSet::new();
        for pair in pairs {
            linked_words.extend(pair.links.iter().map(|(position, _)| pair.source[usize::from(*position)]));
        }
        SourceEncoder { linked_words, source, target }
    }

    /// An unknown word in Chinese characters is cut into the longest known ones, which often tell
    /// what it means.
    pub fn encode(&self, text: &str, vocabulary: &mut Vocabulary) -> Vec<WordId> {
        let mut sentence = Vec::new();
        for mut rest in spellings(&Words::new(text, self.source), self.source) {
            while rest.starts_with(is_han) {
                let (word, after) = rest.split_at(self.known_prefix_length(rest, vocabulary));
                sentence.push(vocabulary.add(word));
                rest = after;
            }
            if !rest.is_empty() {
                sentence.push(vocabulary.add(rest));
            }
        }
        sentence
    }

    /// The bytes of the longest linked word that `text` starts with, or failing that of its first character.
    fn known_prefix_length(&self, text: &str, vocabulary: &Vocabulary) -> usize {
        let is_linked = |word: WordId| self.linked_words.contains(&word);
        let mut ends = text.char_indices().map(|(at, c)| at + c.len_utf8());
        ends.rfind(|end| vocabulary.get(&text[..*end]).is_some_and(is_linked))
            .unwrap_or_else(|| text.ceil_char_boundary(1))
    }

    /// A word with no translation is copied, as suits names and numbers, unless its Chinese characters
    /// would mean nothing to the reader.
    pub fn copy_of_untranslated(&self, word: WordId, vocabulary: &Vocabulary) -> Option<WordId> {
        (self.target.uses_han() || !vocabulary.spelling(word).contains(is_han)).then_some(word)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unknown_chinese_word_is_cut_into_known_ones_and_only_foreign_words_are_copied() {
        let mut vocabulary = Vocabulary::default();
        let source = vocabulary.add_all("经济 学");
        let target = vocabulary.add_all("economics");
        let pair =
            LinkedPair { source, target, links: vec![(0, 0), (1, 0)], source_as_written: String::new() };
        let reader = SourceEncoder::new([&pair].into_iter(), Lang::ZH, Lang::EN);
        let sentence = reader.encode("经济学家Keynes", &mut vocabulary);
        assert_eq!(sentence, vocabulary.add_all("经济 学 家 keynes"));
        assert_eq!(
            [2, 3].map(|n| reader.copy_of_untranslated(sentence[n], &vocabulary)),
            [None, Some(sentence[3])]
        );
    }
}
