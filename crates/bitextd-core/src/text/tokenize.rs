//! Finds token boundaries, close to those of the Universal Dependencies treebanks. Every character
//! but white space is in exactly one token.

use std::ops::Range;
use std::sync::LazyLock;

use icu_segmenter::{WordSegmenter, WordSegmenterBorrowed};
use jieba_rs::Jieba;
use unicode_normalization::char::is_combining_mark;

use super::fold::{fold, fold_char, is_han};
use super::numerals::is_han_digit;
use super::words::Kind;
use crate::language::Lang;

const ENGLISH_CLITICS: [&str; 6] = ["s", "re", "ve", "ll", "d", "m"];
const ELIDED: [&str; 13] =
    ["c", "d", "j", "l", "m", "n", "s", "t", "qu", "jusqu", "lorsqu", "puisqu", "quoiqu"];

/// Letters of one class may stand in one token.
#[derive(Clone, Copy, PartialEq)]
enum Class {
    Space,
    Letter,
    Digit,
    Han,
    Hiragana,
    Katakana,
    /// Thai, Lao, Burmese and Khmer, which have no spaces between words.
    Unspaced,
    Mark,
}

fn class(c: char) -> Class {
    match c {
        'a'..='z' | 'A'..='Z' => Class::Letter,
        '0'..='9' | '０'..='９' => Class::Digit,
        _ if c.is_whitespace() => Class::Space,
        '\0'..='\u{7f}' => Class::Mark,
        _ if is_han(c) => Class::Han,
        '\u{3041}'..='\u{309f}' => Class::Hiragana,
        '\u{30a1}'..='\u{30fa}' | '\u{30fc}'..='\u{30ff}' => Class::Katakana,
        '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' => Class::Unspaced,
        '\u{fe00}'..='\u{fe0f}' => Class::Mark,
        _ if c.is_alphabetic() || is_combining_mark(c) || c == '\u{200c}' => Class::Letter,
        _ if c.is_numeric() => Class::Digit,
        _ => Class::Mark,
    }
}

pub fn starts_url(text: &str) -> bool {
    ["http://", "https://", "ftp://", "www."].iter().any(|start| text.starts_with(start))
}

pub fn each_token(text: &str, lang: Lang, mut found: impl FnMut(Range<usize>, Kind)) {
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (length, kind) = match class(first) {
            Class::Space => {
                at += first.len_utf8();
                continue;
            }
            Class::Han | Class::Hiragana | Class::Katakana if lang == Lang::JA => {
                let length =
                    run(rest, |c| matches!(class(c), Class::Han | Class::Hiragana | Class::Katakana));
                for word in cut_by_dictionary(&rest[..length]) {
                    let kind = if rest[word.clone()].chars().all(is_han) { Kind::Han } else { Kind::Word };
                    found(at + word.start..at + word.end, kind);
                }
                at += length;
                continue;
            }
            Class::Unspaced => {
                let length = run(rest, |c| class(c) == Class::Unspaced);
                for word in cut_by_dictionary(&rest[..length]) {
                    let kind = match rest[word.clone()].chars().next() {
                        Some(c) if c.is_alphabetic() => Kind::Word,
                        Some(c) if c.is_numeric() => Kind::Number,
                        _ => Kind::Mark,
                    };
                    found(at + word.start..at + word.end, kind);
                }
                at += length;
                continue;
            }
            Class::Han => {
                let length = run(rest, is_han);
                cut_chinese(&rest[..length], |word| found(at + word.start..at + word.end, Kind::Han));
                at += length;
                continue;
            }
            Class::Letter if starts_url(rest) => (url_length(rest), Kind::Url),
            Class::Letter => {
                let length = word_length(rest, lang);
                let stem = clitic_start(&rest[..length], lang);
                if stem > 0 {
                    found(at..at + stem, Kind::Word);
                    at += stem;
                }
                (length - stem, Kind::Word)
            }
            Class::Digit => number_length(rest, lang),
            kana @ (Class::Hiragana | Class::Katakana) => (run(rest, |c| class(c) == kana), Kind::Word),
            // `...` and `--` are one mark, but `))` closes two brackets.
            Class::Mark if ".-…—*=#_~/`!?".contains(first) => (run(rest, |c| c == first), Kind::Mark),
            Class::Mark => (first.len_utf8(), Kind::Mark),
        };
        found(at..at + length, kind);
        at += length;
    }
}

/// The length in bytes of the leading characters that are `wanted`.
fn run(text: &str, wanted: impl Fn(char) -> bool) -> usize {
    text.find(|c| !wanted(c)).unwrap_or(text.len())
}

/// Words that the dictionary lacks stay single characters, which the lexicon does know.
fn cut_chinese(characters: &str, mut found: impl FnMut(Range<usize>)) {
    static SEGMENTER: LazyLock<Jieba> = LazyLock::new(Jieba::new);
    // Folding keeps the length of a Chinese character, so the offsets carry over.
    let (folded, mut from) = (fold(characters), 0);
    let end = folded.len()..folded.len();
    for year in spelled_years(&folded).chain([end]) {
        for word in SEGMENTER.cut(&folded[from..year.start], false) {
            found(from + word.byte_start..from + word.byte_end);
        }
        from = year.end;
        if !year.is_empty() {
            found(year);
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

/// ICU's word lists for Japanese, Thai, Lao, Khmer and Burmese.
fn cut_by_dictionary(letters: &str) -> impl Iterator<Item = Range<usize>> {
    static SEGMENTER: LazyLock<WordSegmenterBorrowed<'static>> =
        LazyLock::new(|| WordSegmenter::new_dictionary(Default::default()));
    let mut start = 0;
    let ends = SEGMENTER.segment_str(letters).chain([letters.len()]);
    ends.map(move |end| std::mem::replace(&mut start, end)..end).filter(|word| !word.is_empty())
}

fn url_length(text: &str) -> usize {
    let length = run(text, |c| c.is_ascii_graphic() && !"\"<>()[]`".contains(c));
    text[..length].trim_end_matches(['.', ',', ';', ':', '!', '?', '\'']).len()
}

fn is_word_character(c: char) -> bool {
    c == '_' || matches!(class(c), Class::Letter | Class::Digit)
}

/// A word runs on over an apostrophe (`o'clock`) and over the marks in `U.S.`, `os.path` and `v1.2`.
fn word_length(text: &str, lang: Lang) -> usize {
    let mut length = run(text, is_word_character);
    let mut piece = length;
    loop {
        let mut after = text[length..].chars();
        let (Some(mark), next) = (after.next(), after.next()) else { return length };
        let letter_follows = next.is_some_and(|c| class(c) == Class::Letter);
        let joined = length + mark.len_utf8();
        let continues = match fold_char(mark) {
            '\'' if lang == Lang::FR && is_one_of(&text[..length], &ELIDED) => return joined,
            '\'' => letter_follows,
            _ if !mark.is_ascii() => false,
            '.' | ',' if next.is_some_and(|c| c.is_ascii_digit()) => {
                text.as_bytes()[length - 1].is_ascii_digit()
            }
            '.' if letter_follows => piece == 1 || next.is_some_and(char::is_lowercase),
            '.' if piece == 1 && length > 2 && text.as_bytes()[length - 2] == b'.' => return joined,
            _ => false,
        };
        if !continues {
            return length;
        }
        piece = run(&text[joined..], is_word_character);
        length = joined + piece;
    }
}

fn is_one_of(word: &str, words: &[&str]) -> bool {
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// Where `n't`, `'s` and their like start in an English word; 0 if it has none.
fn clitic_start(word: &str, lang: Lang) -> usize {
    let split = word.rsplit_once(['\'', '’']).filter(|_| lang == Lang::EN);
    match split {
        Some((stem, "t" | "T")) if stem.ends_with(['n', 'N']) => stem.len() - 1,
        Some((stem, clitic)) if is_one_of(clitic, &ENGLISH_CLITICS) => stem.len(),
        _ => 0,
    }
}

/// Digits with their separators (`1,482.5`, `10:30`). Letters straight after them make a word.
fn number_length(text: &str, lang: Lang) -> (usize, Kind) {
    let is_digit = |c| class(c) == Class::Digit;
    let mut length = run(text, is_digit);
    while let Some(after) = text[length..].strip_prefix(['.', ',', ':']) {
        match run(after, is_digit) {
            0 => break,
            digits => length += 1 + digits,
        }
    }
    if text[length..].starts_with(|c: char| c.is_ascii_alphabetic() || c == 'è') {
        (length + word_length(&text[length..], lang), Kind::Word)
    } else {
        (length, Kind::Number)
    }
}

#[cfg(test)]
mod tests {
    use crate::language::Lang;
    use crate::text::Words;

    fn tokens(text: &str, lang: Lang) -> String {
        Words::new(text, lang).surfaces().collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn english_clitics_and_hyphens_are_tokens() {
        assert_eq!(
            tokens("O'Neil’s well-known U.S. firm can't pay $1,200.50...", Lang::EN),
            "O'Neil ’s well - known U.S. firm ca n't pay $ 1,200.50 ..."
        );
    }

    #[test]
    fn french_elisions_are_tokens() {
        assert_eq!(tokens("Qu’il l'aime aujourd'hui.", Lang::FR), "Qu’ il l' aime aujourd'hui .");
    }

    #[test]
    fn addresses_and_identifiers_stay_whole() {
        assert_eq!(
            tokens("See https://example.org/a?b=1, os.path_join or 3rd.", Lang::EN),
            "See https://example.org/a?b=1 , os.path_join or 3rd ."
        );
    }

    #[test]
    fn traditional_chinese_is_cut_like_simplified() {
        assert_eq!(tokens("经济学家用Linux工作。", Lang::ZH), "经济学家 用 Linux 工作 。");
        assert_eq!(tokens("經濟學家用Linux工作。", Lang::ZH), "經濟學家 用 Linux 工作 。");
    }

    #[test]
    fn a_year_in_chinese_digits_is_one_token() {
        assert_eq!(
            tokens("统一二〇二〇年和一九九八年的标准", Lang::ZH),
            "统一 二〇二〇 年 和 一九九八 年 的 标准"
        );
        assert_eq!(tokens("二零一九年，三年", Lang::ZH), "二零一九 年 ， 三年");
        assert_eq!(super::spelled_years("一百二十年，二千零五年，一两三四年").count(), 0);
    }

    #[test]
    fn japanese_and_thai_are_cut_into_words() {
        assert_eq!(
            tokens("私は図書館で新しいコンピューターを使う。", Lang::JA),
            "私 は 図書館 で 新しい コンピューター を 使う 。"
        );
        assert_eq!(tokens("ฉันชอบกินข้าว 2 จาน", "th".parse().unwrap()), "ฉัน ชอบ กิน ข้าว 2 จาน");
    }
}
