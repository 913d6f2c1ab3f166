//! Finds token boundaries, close to those of the Universal Dependencies treebanks. Every character
//! but white space is in exactly one token.

use std::ops::Range;

use unicode_normalization::char::is_combining_mark;

use super::characters;
use super::fold::{fold_char, is_han};
use super::segment::{cut_by_icu, cut_chinese};
use super::token_kind::{TokenKind, starts_url};
use crate::language::{Apostrophes, Lang};

/// Characters of one class may stand in one token.
#[derive(Clone, Copy, PartialEq)]
enum CharClass {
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

fn class_of(c: char) -> CharClass {
    match c {
        'a'..='z' | 'A'..='Z' => CharClass::Letter,
        '0'..='9' | '０'..='９' => CharClass::Digit,
        _ if c.is_whitespace() => CharClass::Space,
        '\0'..='\u{7f}' => CharClass::Mark,
        _ if is_han(c) => CharClass::Han,
        '\u{3041}'..='\u{309f}' => CharClass::Hiragana,
        '\u{30a1}'..='\u{30fa}' | '\u{30fc}'..='\u{30ff}' => CharClass::Katakana,
        '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' => CharClass::Unspaced,
        '\u{fe00}'..='\u{fe0f}' => CharClass::Mark,
        _ if characters::is_alphabetic(c) || is_combining_mark(c) || c == '\u{200c}' => CharClass::Letter,
        _ if characters::is_numeric(c) => CharClass::Digit,
        _ => CharClass::Mark,
    }
}

/// Calls `on_token` with the bytes and the kind of each token, in order.
pub(super) fn for_each_token(text: &str, lang: Lang, mut on_token: impl FnMut(Range<usize>, TokenKind)) {
    let profile = lang.profile();
    let apostrophes = &profile.apostrophes;
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (length, kind) = match class_of(first) {
            CharClass::Space => {
                at += first.len_utf8();
                continue;
            }
            CharClass::Han | CharClass::Hiragana | CharClass::Katakana if profile.uses_kana => {
                let length = run_length(rest, |c| {
                    matches!(class_of(c), CharClass::Han | CharClass::Hiragana | CharClass::Katakana)
                });
                for word in cut_by_icu(&rest[..length]) {
                    let kind =
                        if rest[word.clone()].chars().all(is_han) { TokenKind::Han } else { TokenKind::Word };
                    on_token(at + word.start..at + word.end, kind);
                }
                at += length;
                continue;
            }
            CharClass::Unspaced => {
                let length = run_length(rest, |c| class_of(c) == CharClass::Unspaced);
                for word in cut_by_icu(&rest[..length]) {
                    let kind = match rest[word.clone()].chars().next() {
                        Some(c) if characters::is_alphabetic(c) => TokenKind::Word,
                        Some(c) if characters::is_numeric(c) => TokenKind::Number,
                        _ => TokenKind::Mark,
                    };
                    on_token(at + word.start..at + word.end, kind);
                }
                at += length;
                continue;
            }
            CharClass::Han => {
                let length = run_length(rest, is_han);
                cut_chinese(&rest[..length], |word| on_token(at + word.start..at + word.end, TokenKind::Han));
                at += length;
                continue;
            }
            CharClass::Letter if starts_url(rest) => (url_length(rest), TokenKind::Url),
            CharClass::Letter => {
                let length = word_length(rest, apostrophes);
                let stem_length = clitic_start(&rest[..length], apostrophes);
                if stem_length > 0 {
                    on_token(at..at + stem_length, TokenKind::Word);
                    at += stem_length;
                }
                (length - stem_length, TokenKind::Word)
            }
            CharClass::Digit => number_length(rest, apostrophes),
            kana @ (CharClass::Hiragana | CharClass::Katakana) => {
                (run_length(rest, |c| class_of(c) == kana), TokenKind::Word)
            }
            // `...` and `--` are one mark, but `))` closes two brackets.
            CharClass::Mark if ".-…—*=#_~/`!?".contains(first) => {
                (run_length(rest, |c| c == first), TokenKind::Mark)
            }
            CharClass::Mark => (first.len_utf8(), TokenKind::Mark),
        };
        on_token(at..at + length, kind);
        at += length;
    }
}

/// The length in bytes of the leading characters that are `wanted`.
fn run_length(text: &str, wanted: impl Fn(char) -> bool) -> usize {
    text.find(|c| !wanted(c)).unwrap_or(text.len())
}

/// Punctuation at the end of an address is taken to be the sentence's.
fn url_length(text: &str) -> usize {
    let length = run_length(text, |c| c.is_ascii_graphic() && !"\"<>()[]`".contains(c));
    text[..length].trim_end_matches(['.', ',', ';', ':', '!', '?', '\'']).len()
}

fn is_word_character(c: char) -> bool {
    c == '_' || matches!(class_of(c), CharClass::Letter | CharClass::Digit)
}

/// A word runs on over an apostrophe (`o'clock`) and over the marks in `U.S.`, `os.path` and `v1.2`.
fn word_length(text: &str, apostrophes: &Apostrophes) -> usize {
    let mut length = run_length(text, is_word_character);
    let mut last_piece_length = length;
    loop {
        let mut after = text[length..].chars();
        let Some(mark) = after.next() else { return length };
        let next = after.next();
        let letter_follows = next.is_some_and(|c| class_of(c) == CharClass::Letter);
        let mark_end = length + mark.len_utf8();
        let continues = match fold_char(mark) {
            '\'' if apostrophes.elided_words.contains_ignoring_ascii_case(&text[..length]) => {
                return mark_end;
            }
            '\'' => letter_follows,
            _ if !mark.is_ascii() => false,
            '.' | ',' if next.is_some_and(|c| c.is_ascii_digit()) => {
                text.as_bytes()[length - 1].is_ascii_digit()
            }
            '.' if letter_follows => last_piece_length == 1 || next.is_some_and(char::is_lowercase),
            // The last full stop of `U.S.` belongs to it.
            '.' if last_piece_length == 1 && length > 2 && text.as_bytes()[length - 2] == b'.' => {
                return mark_end;
            }
            _ => false,
        };
        if !continues {
            return length;
        }
        last_piece_length = run_length(&text[mark_end..], is_word_character);
        length = mark_end + last_piece_length;
    }
}

/// Where `n't`, `'s` or their like starts in a word, or 0 if the word has none.
fn clitic_start(word: &str, apostrophes: &Apostrophes) -> usize {
    match word.rsplit_once(['\'', '’']) {
        Some((stem, "t" | "T")) if apostrophes.splits_nt && stem.ends_with(['n', 'N']) => stem.len() - 1,
        Some((stem, clitic)) if apostrophes.clitics.contains_ignoring_ascii_case(clitic) => stem.len(),
        _ => 0,
    }
}

/// The length of some digits with their separators (`1,482.5`, `10:30`). Letters straight after them make a word.
fn number_length(text: &str, apostrophes: &Apostrophes) -> (usize, TokenKind) {
    let is_digit = |c| class_of(c) == CharClass::Digit;
    let mut length = run_length(text, is_digit);
    while let Some(after) = text[length..].strip_prefix(['.', ',', ':']) {
        match run_length(after, is_digit) {
            0 => break,
            digits => length += 1 + digits,
        }
    }
    if text[length..].starts_with(|c: char| c.is_ascii_alphabetic() || c == 'è') {
        (length + word_length(&text[length..], apostrophes), TokenKind::Word)
    } else {
        (length, TokenKind::Number)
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
