//! Cuts an output into the pieces that combination may exchange. Nothing is changed: a token is a range.

use std::ops::Range;

use bitextd_core::language::Lang;
use icu_segmenter::GraphemeClusterSegmenter;

/// How the outputs and the references are written.
#[derive(Clone, Copy)]
pub enum Spelling {
    /// As people write this language.
    Running(Lang),
    /// As tokens with spaces between them.
    Tokenized,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Space,
    Letter,
    Mark,
    /// A mark that BLEU counts as part of the word beside it.
    ClingingMark,
    /// A character of a script without spaces, or one of its marks.
    Unspaced,
}

/// The Latin, Greek and Cyrillic letters end here. They form words even in a language without spaces.
const END_OF_EUROPEAN_LETTERS: char = '\u{530}';

impl Spelling {
    /// Cuts much as BLEU does: ASCII marks at either end of a word are tokens of their own. Those inside stay,
    /// so that `3.5` and a web address stay whole. In a script without spaces, each character is a token.
    pub(super) fn cut(self, text: &str) -> Vec<Range<usize>> {
        let boundaries: Vec<usize> = if text.is_ascii() {
            (0..=text.len()).collect()
        } else {
            GraphemeClusterSegmenter::new().segment_str(text).collect()
        };
        let characters = Vec::from_iter(boundaries.windows(2).map(|ends| {
            let range = ends[0]..ends[1];
            (self.kind_of(&text[range.clone()]), range)
        }));
        let is_in_word = |kind: Kind| matches!(kind, Kind::Letter | Kind::Mark | Kind::ClingingMark);
        let mut tokens = Vec::new();
        for run in characters.chunk_by(|(one, _), (next, _)| is_in_word(*one) && is_in_word(*next)) {
            let is_letter = |(kind, _): &(Kind, _)| *kind == Kind::Letter;
            let clings = |(kind, _): &&(Kind, _)| *kind == Kind::ClingingMark;
            let mut word_start = run.len();
            let mut word_end = run.len();
            if let Some((first, last)) = run.iter().position(is_letter).zip(run.iter().rposition(is_letter)) {
                word_start = first - run[..first].iter().rev().take_while(clings).count();
                word_end = last + 1 + run[last + 1..].iter().take_while(clings).count();
            }
            let marks_before = run[..word_start].iter().filter(|(kind, _)| *kind != Kind::Space);
            tokens.extend(marks_before.map(|(_, range)| range.clone()));
            if word_start < word_end {
                tokens.push(run[word_start].1.start..run[word_end - 1].1.end);
            }
            tokens.extend(run[word_end..].iter().map(|(_, range)| range.clone()));
        }
        tokens
    }

    fn kind_of(self, character: &str) -> Kind {
        match self {
            _ if character.chars().all(char::is_whitespace) => Kind::Space,
            Spelling::Tokenized => Kind::Letter,
            Spelling::Running(lang)
                if character.starts_with(|c| c >= END_OF_EUROPEAN_LETTERS) && !lang.is_spaced() =>
            {
                Kind::Unspaced
            }
            Spelling::Running(_) if character.starts_with(char::is_alphanumeric) => Kind::Letter,
            Spelling::Running(_) if !character.is_ascii() || matches!(character, "'" | "-") => {
                Kind::ClingingMark
            }
            Spelling::Running(_) => Kind::Mark,
        }
    }
}

/// The brackets and quotation marks of a token, which need their partners elsewhere in the line. Inside a
/// word, a single quotation mark is an apostrophe.
pub fn paired_marks(token: &str) -> String {
    const PAIRED: &str = "\"()[]{}<>«»‹›“”„‚‘（）［］｛｝「」『』《》〈〉【】〔〕¿¡";
    let is_paired = |(at, c): &(usize, char)| match c {
        '\'' | '’' => {
            !(token[..*at].contains(char::is_alphanumeric) && token[*at..].contains(char::is_alphanumeric))
        }
        _ => !c.is_alphanumeric() && PAIRED.contains(*c),
    };
    token.char_indices().filter(is_paired).map(|(_, c)| c).collect()
}

/// The form in which tokens are compared for alignment: in lower case, without the marks that cling to it, and
/// with one kind of each quotation mark.
pub fn folded(token: &str) -> String {
    let plain = |c| match c {
        '“' | '”' | '„' | '«' | '»' | '「' | '」' => '"',
        '‘' | '’' | '‚' => '\'',
        _ => c,
    };
    let word = token.trim_matches(|c: char| !c.is_alphanumeric());
    if word.is_empty() { token } else { word }.chars().flat_map(char::to_lowercase).map(plain).collect()
}
