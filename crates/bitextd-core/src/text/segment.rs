//! Cuts text that has no spaces into words, by dictionaries.

use std::ops::Range;
use std::sync::LazyLock;

use icu_segmenter::{WordSegmenter, WordSegmenterBorrowed};
use jieba_rs::Jieba;

use super::fold::fold;
use super::han_numerals::is_han_digit;
use super::pieces::pieces;

/// Calls `on_word` with the bytes of each word. Words that the dictionary lacks stay single characters,
/// which the lexicon does know.
pub(super) fn cut_chinese(characters: &str, mut on_word: impl FnMut(Range<usize>)) {
    for (offset, piece) in pieces(characters) {
        cut_piece_of_chinese(piece, |word| on_word(offset + word.start..offset + word.end));
    }
}

fn cut_piece_of_chinese(characters: &str, mut on_word: impl FnMut(Range<usize>)) {
    static SEGMENTER: LazyLock<Jieba> = LazyLock::new(Jieba::new);
    // Folding keeps the length of a Chinese character, so the offsets carry over.
    let folded = fold(characters);
    let mut start = 0;
    // An empty year at the end has the text after the last real one cut too.
    let end = folded.len()..folded.len();
    for year in spelled_years(&folded).chain([end]) {
        for word in SEGMENTER.cut(&folded[start..year.start], false) {
            on_word(start + word.byte_start..start + word.byte_end);
        }
        start = year.end;
        if !year.is_empty() {
            on_word(year);
        }
    }
}

/// The digits of years such as `二〇二〇年`, of which the dictionary has few.
fn spelled_years(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.match_indices('年').filter_map(|(end, _)| {
        let mut digits = text[..end].char_indices().rev().take_while(|(_, c)| is_han_digit(*c) && *c != '两');
        let (start, first) = digits.nth(3)?;
        matches!(first, '一' | '二').then_some(start..end)
    })
}

/// The bytes of each word, by ICU's word lists for Japanese, Thai, Lao, Khmer and Burmese.
pub(super) fn cut_by_icu(letters: &str) -> impl Iterator<Item = Range<usize>> {
    static SEGMENTER: LazyLock<WordSegmenterBorrowed<'static>> =
        LazyLock::new(|| WordSegmenter::new_dictionary(Default::default()));
    let mut start = 0;
    let ends = pieces(letters).flat_map(|(offset, piece)| {
        SEGMENTER.segment_str(piece).chain([piece.len()]).map(move |end| offset + end)
    });
    ends.map(move |end| std::mem::replace(&mut start, end)..end).filter(|word| !word.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_of_years_is_no_spelled_year() {
        assert_eq!(spelled_years("一百二十年，二千零五年，一两三四年").count(), 0);
    }
}
