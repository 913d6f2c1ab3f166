//! Cuts text that has no spaces into words, by dictionaries.

use std::ops::Range;
use std::sync::LazyLock;

use icu_segmenter::{WordSegmenter, WordSegmenterBorrowed};

use super::chinese_words;
use super::fold::fold_char;
use super::han_numerals::is_han_digit;
use super::pieces::pieces;

/// Calls `on_word` with the bytes of each word. Words that the dictionary lacks stay single characters,
/// which the lexicon does know.
pub(super) fn cut_chinese(characters: &str, mut on_word: impl FnMut(Range<usize>)) {
    for (offset, piece) in pieces(characters) {
        cut_piece_of_chinese(piece, |word| on_word(offset + word.start..offset + word.end));
    }
}

fn cut_piece_of_chinese(text: &str, mut on_word: impl FnMut(Range<usize>)) {
    let mut folded = Vec::with_capacity(text.len() / '中'.len_utf8());
    folded.extend(text.chars().map(fold_char));
    // Folding keeps the length of a Chinese character, so the offsets carry over.
    let mut offset = 0;
    let mut on_characters = |word: &[char]| {
        let length: usize = word.iter().map(|c| c.len_utf8()).sum();
        on_word(offset..offset + length);
        offset += length;
    };
    let mut start = 0;
    // An empty year at the end has the text after the last real one cut too.
    let end = folded.len()..folded.len();
    for year in spelled_years(&folded).chain([end]) {
        let before_year = &folded[start..year.start];
        chinese_words::cut(before_year, |word| on_characters(&before_year[word]));
        start = year.end;
        if !year.is_empty() {
            on_characters(&folded[year]);
        }
    }
}

/// The digits of years such as `二〇二〇年`, of which the dictionary has few.
fn spelled_years(characters: &[char]) -> impl Iterator<Item = Range<usize>> {
    characters.array_windows::<5>().enumerate().filter_map(|(start, [digits @ .., last])| {
        let is_year = *last == '年'
            && matches!(digits[0], '一' | '二')
            && digits.iter().all(|c| is_han_digit(*c) && *c != '两');
        is_year.then_some(start..start + digits.len())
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
        assert_eq!(spelled_years(&Vec::from_iter("一百二十年，二千零五年，一两三四年".chars())).count(), 0);
    }
}
