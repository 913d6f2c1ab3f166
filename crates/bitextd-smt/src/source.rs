//! Sentences to translate, and what becomes of their words that the training pairs do not have.

use bitextd_core::language::Lang;
use bitextd_core::text::{Words, is_han};
use hashbrown::HashSet;

use super::corpus::Linked;
use super::vocabulary::{Vocabulary, WordId, spellings};

pub struct Reader {
    /// The source words that have a link somewhere.
    known: HashSet<WordId>,
    source: Lang,
    target: Lang,
}

impl Reader {
    pub fn new<'a>(pairs: impl Iterator<Item = &'a Linked>, source: Lang, target: Lang) -> Self {
        let linked = pairs.flat_map(|pair| pair.links.iter().map(|(i, _)| pair.source[usize::from(*i)]));
        Reader { known: linked.collect(), source, target }
    }

    /// An unknown word in Chinese characters is cut into the longest known ones, which often tell
    /// what it means.
    pub fn read(&self, text: &str, vocabulary: &mut Vocabulary) -> Vec<WordId> {
        let mut sentence = Vec::new();
        for mut rest in spellings(&Words::new(text, self.source), self.source) {
            while rest.starts_with(is_han) {
                let ends = || rest.char_indices().map(|(at, c)| at + c.len_utf8());
                let is_known = |end: &usize| {
                    vocabulary.get(&rest[..*end]).is_some_and(|word| self.known.contains(&word))
                };
                let (word, after) =
                    rest.split_at(ends().rfind(is_known).or(ends().next()).unwrap_or(rest.len()));
                sentence.push(vocabulary.add(word));
                rest = after;
            }
            sentence.extend((!rest.is_empty()).then(|| vocabulary.add(rest)));
        }
        sentence
    }

    /// A word with no translation is copied, as suits names and numbers, unless its Chinese characters
    /// would mean nothing to the reader.
    pub fn stand_in(&self, word: WordId, vocabulary: &Vocabulary) -> Option<WordId> {
        (self.target.uses_han() || !vocabulary.spelling(word).contains(is_han)).then_some(word)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unknown_chinese_word_is_cut_into_known_ones_and_only_foreign_words_are_copied() {
        let mut vocabulary = Vocabulary::default();
        let (source, target) = (vocabulary.add_all("经济 学"), vocabulary.add_all("economics"));
        let pair = Linked { source, target, links: vec![(0, 0), (1, 0)], written: String::new() };
        let reader = Reader::new([&pair].into_iter(), Lang::ZH, Lang::EN);
        let sentence = reader.read("经济学家Keynes", &mut vocabulary);
        assert_eq!(sentence, vocabulary.add_all("经济 学 家 keynes"));
        assert_eq!([2, 3].map(|n| reader.stand_in(sentence[n], &vocabulary)), [None, Some(sentence[3])]);
    }
}
