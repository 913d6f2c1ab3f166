//! Sentences to translate, and what becomes of their words that the training pairs do not have.

use bitextd_core::language::Lang;
use bitextd_core::text::{Words, is_han};
use hashbrown::HashSet;

use super::corpus::LinkedPair;
use super::vocabulary::{Vocabulary, WordId, spellings};

/// The decoders that fill a chart cut a longer sentence into parts.
pub const MAX_PART_WORDS: usize = 80;

/// No part is cut shorter than this for the sake of ending at a mark.
const MIN_PART_WORDS: usize = MAX_PART_WORDS / 4;

#[derive(Clone)]
pub struct SourceSentence {
    pub words: Vec<WordId>,
    /// Each word as it was written, since a parser needs its case.
    pub as_written: Vec<String>,
}

/// Some words of a sentence that are translated together.
#[derive(Clone, Copy)]
pub struct SentencePart<'a> {
    pub words: &'a [WordId],
    as_written: &'a [String],
}

impl SourceSentence {
    pub(crate) fn whole(&self) -> SentencePart<'_> {
        SentencePart { words: &self.words, as_written: &self.as_written }
    }

    /// Cuts the sentence into parts of at most [`MAX_PART_WORDS`]. A sentence with no words has none.
    pub(crate) fn parts(&self) -> impl Iterator<Item = SentencePart<'_>> {
        let mut rest = self.whole();
        std::iter::from_fn(move || {
            let length = rest.first_part_length();
            let part = SentencePart { words: &rest.words[..length], as_written: &rest.as_written[..length] };
            rest = SentencePart { words: &rest.words[length..], as_written: &rest.as_written[length..] };
            (length > 0).then_some(part)
        })
    }
}

impl SentencePart<'_> {
    /// Lends the part to `read` in the form that a parser takes.
    pub(crate) fn with_tokens<T>(self, read: impl FnOnce(&Words) -> T) -> T {
        let text = self.as_written.join(" ");
        let mut next_start = 0;
        let spans = self.as_written.iter().map(|token| {
            let start = next_start;
            next_start += token.len() + 1;
            start..start + token.len()
        });
        read(&Words::from_spans(&text, spans))
    }

    /// A part ends after its last mark of the strongest kind: a stop, else a comma, else any other.
    fn first_part_length(self) -> usize {
        if self.words.len() <= MAX_PART_WORDS {
            return self.words.len();
        }
        let strength = |token: &str| match token {
            "." | "!" | "?" | ";" | "。" | "！" | "？" | "；" => 3,
            "," | ":" | "，" | "：" => 2,
            _ => u8::from(!token.contains(char::is_alphanumeric)),
        };
        let lengths = MIN_PART_WORDS..=MAX_PART_WORDS;
        lengths.max_by_key(|length| strength(&self.as_written[length - 1])).unwrap_or(MAX_PART_WORDS)
    }
}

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
    pub fn encode(&self, text: &str, vocabulary: &mut Vocabulary) -> SourceSentence {
        let tokens = Words::new(text, self.source);
        let mut sentence = SourceSentence { words: Vec::new(), as_written: Vec::new() };
        for (spelling, surface) in spellings(&tokens, self.source).zip(tokens.surfaces()) {
            let mut rest = spelling;
            while !rest.is_empty() {
                let length = if rest.starts_with(is_han) {
                    self.known_prefix_length(rest, vocabulary)
                } else {
                    rest.len()
                };
                let (word, after) = rest.split_at(length);
                sentence.words.push(vocabulary.add(word));
                sentence.as_written.push(if word == spelling { surface } else { word }.into());
                rest = after;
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
    fn a_long_sentence_is_cut_after_a_stop_or_else_a_comma_or_else_at_the_limit() {
        let part_lengths = |length: usize, marks: &[(usize, &str)]| -> Vec<usize> {
            let mut as_written = vec![String::from("word"); length];
            for (position, mark) in marks {
                as_written[*position] = (*mark).into();
            }
            let sentence = SourceSentence { words: vec![9; length], as_written };
            sentence.parts().map(|part| part.words.len()).collect()
        };
        assert_eq!(part_lengths(0, &[]), [0; 0]);
        assert_eq!(part_lengths(80, &[(30, ".")]), [80]);
        assert_eq!(
            part_lengths(200, &[(3, "."), (29, "。"), (59, ","), (69, "，"), (90, ")")]),
            [30, 40, 21, 80, 29]
        );
    }

    #[test]
    fn an_unknown_chinese_word_is_cut_into_known_ones_and_only_foreign_words_are_copied() {
        let mut vocabulary = Vocabulary::default();
        let source = vocabulary.add_all("经济 学");
        let target = vocabulary.add_all("economics");
        let pair =
            LinkedPair { source, target, links: vec![(0, 0), (1, 0)], source_as_written: String::new() };
        let reader = SourceEncoder::new([&pair].into_iter(), Lang::ZH, Lang::EN);
        let SourceSentence { words: sentence, as_written } = reader.encode("经济学家Keynes", &mut vocabulary);
        assert_eq!(as_written, ["经济", "学", "家", "Keynes"]);
        assert_eq!(sentence, vocabulary.add_all("经济 学 家 keynes"));
        assert_eq!(
            [2, 3].map(|n| reader.copy_of_untranslated(sentence[n], &vocabulary)),
            [None, Some(sentence[3])]
        );
    }
}
