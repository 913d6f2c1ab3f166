//! Cuts one document into clean, tokenised sentences.

use std::ops::Range;

use crate::language::Lang;
use crate::record::{Document, Limits};
use crate::score::align::InputSentence;
use crate::score::filter::MOST_TOKENS;
use crate::text::{self, Sentences, Words};

pub struct CleanSentence {
    text: String,
    opens_paragraph: Option<bool>,
}

/// One document, as the aligner sees it: without its empty sentences.
pub struct TokenisedDocument<'a> {
    lang: Lang,
    pub sentences: Vec<InputSentence<'a>>,
    /// For each of `sentences`, its index in the whole document.
    pub indices: Vec<u32>,
    pub empty_indices: Vec<u32>,
}

/// One side of a pair: the text of some sentences, and their indices in the whole document.
#[derive(Default)]
pub struct Excerpt {
    pub text: String,
    pub indices: Vec<u32>,
}

impl Excerpt {
    pub fn empty_sentence(index: u32) -> Self {
        Excerpt { text: String::new(), indices: vec![index] }
    }
}

/// Cleans a document, and splits it unless it came split. The error says which limit it is over.
pub fn clean_sentences(
    document: &Document,
    lang: Lang,
    limits: &Limits,
) -> Result<Vec<CleanSentence>, String> {
    let mut sentences = Vec::new();
    let mut add = |text: String, opens_paragraph| {
        sentences.push(CleanSentence { text, opens_paragraph });
        if sentences.len() > limits.sentences {
            return Err(format!("has more sentences than limits.sentences, {}", limits.sentences));
        }
        Ok(())
    };
    match document {
        Document::Sentences(given) => {
            for sentence in given {
                add(text::clean(sentence), None)?;
            }
        }
        Document::Text(whole) => {
            for paragraph in whole.split('\n').map(text::clean) {
                for (n, sentence) in Sentences::new(&paragraph, lang).enumerate() {
                    add(sentence.to_owned(), Some(n == 0))?;
                }
            }
        }
    }
    Ok(sentences)
}

impl<'a> TokenisedDocument<'a> {
    /// The error says which limit the document is over.
    pub fn new(sentences: &'a [CleanSentence], lang: Lang, limits: &Limits) -> Result<Self, String> {
        let mut document =
            TokenisedDocument { lang, sentences: Vec::new(), indices: Vec::new(), empty_indices: Vec::new() };
        let mut token_count = 0;
        for (index, sentence) in (0..).zip(sentences) {
            if sentence.text.is_empty() {
                document.empty_indices.push(index);
                continue;
            }
            // A longer sentence will be dropped as too long, and its start is enough to align it by.
            let (words, sentence_token_count) = Words::truncated(&sentence.text, lang, MOST_TOKENS + 1);
            token_count += sentence_token_count;
            if token_count > limits.tokens {
                return Err(format!("has more tokens than limits.tokens, {}", limits.tokens));
            }
            document.sentences.push(InputSentence { words, opens_paragraph: sentence.opens_paragraph });
            document.indices.push(index);
        }
        Ok(document)
    }

    /// Whether `index`, in the whole document, comes before one of `sentences` or before their end.
    pub fn stands_before(&self, index: u32, sentence: usize) -> bool {
        self.indices.get(sentence).is_none_or(|own_index| index < *own_index)
    }

    pub fn excerpt(&self, span: Range<usize>) -> Excerpt {
        let texts: Vec<&str> =
            self.sentences[span.clone()].iter().map(|sentence| sentence.words.text()).collect();
        Excerpt { text: texts.join(self.lang.sentence_joiner()), indices: self.indices[span].to_vec() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::linear_work::peak_bytes_of;

    #[test]
    fn a_document_is_held_or_refused_in_a_few_times_its_size() {
        let limits = Limits { sentences: 100, tokens: 200_000, ..Limits::default() };
        let is_accepted = |text: &str| {
            clean_sentences(&Document::Text(text.into()), Lang::EN, &limits)
                .is_ok_and(|sentences| TokenisedDocument::new(&sentences, Lang::EN, &limits).is_ok())
        };
        assert!(is_accepted("This loads the profile."));
        for (motif, count, fits) in [(")", 200_000, true), (")", 200_001, false), ("A! ", 100_000, false)] {
            let text = motif.repeat(count);
            let peak = peak_bytes_of(|| assert_eq!(is_accepted(&text), fits, "{count} of {motif:?}"));
            assert!(peak < 4 * text.len(), "{count} of {motif:?} took {peak} bytes");
        }
    }
}
