//! The flag `personal_data`: a mail address, a telephone number, or an account or card number whose checksum
//! is right.

use any_ascii::any_ascii_char;

use crate::score::filter::terms::{SideTerms, TermKind};
use crate::text::{self, TokenKind, characters};

/// A word such as "Tel." is taken to introduce a number that starts within so many bytes.
const REACH_OF_LABEL: usize = 24;

pub fn is_in(side: &SideTerms) -> bool {
    let words = side.words;
    if text::mail_addresses(words.text()).next().is_some() {
        return true;
    }
    let has_digits = words.tokens().iter().any(|token| token.kind == TokenKind::Number)
        || words.text().bytes().any(|byte| byte.is_ascii_digit());
    if !has_digits {
        return false;
    }
    let text = &side.spaced.text;
    let mut read_to = 0;
    for (token, span) in words.tokens().iter().zip(&side.spaced.token_spans) {
        if token.kind == TokenKind::Word && starts_with_iban(&text[span.start..]) {
            return true;
        }
        if span.start < read_to || !text[span.start..].starts_with(characters::is_numeric) {
            continue;
        }
        let number = GroupedDigits::leading(&text[span.start..]);
        read_to = span.start + number.length;
        let follows_label = || {
            let mut labels = side.in_group(TermKind::Label, "telephone");
            labels.any(|label| {
                let label_end = side.spaced.token_spans[label.tokens.end - 1].end;
                (label_end..=label_end + REACH_OF_LABEL).contains(&span.start)
            })
        };
        if number.is_card() || number.is_telephone(&text[..span.start], follows_label) {
            return true;
        }
    }
    false
}

/// Digits with the spaces, dashes, dots and brackets that people put between them.
struct GroupedDigits {
    digits: Vec<u8>,
    group_sizes: Vec<usize>,
    has_dashes_or_brackets: bool,
    /// How many bytes of the text it takes.
    length: usize,
}

impl GroupedDigits {
    fn leading(text: &str) -> Self {
        let mut number = GroupedDigits {
            digits: Vec::new(),
            group_sizes: Vec::new(),
            has_dashes_or_brackets: false,
            length: 0,
        };
        for (at, c) in text.char_indices() {
            let separator = &text[number.length..at];
            match any_ascii_char(c).as_bytes() {
                [digit @ b'0'..=b'9'] if characters::is_numeric(c) => {
                    match number.group_sizes.last_mut() {
                        Some(size) if separator.is_empty() => *size += 1,
                        _ => number.group_sizes.push(1),
                    }
                    number.has_dashes_or_brackets |= separator.contains(['-', ')']);
                    number.digits.push(digit - b'0');
                    number.length = at + c.len_utf8();
                }
                _ if separator.len() < 3 && " -./()".contains(c) && separator != "." => {}
                _ => break,
            }
        }
        number
    }

    /// The first digits and the length are those of the large card schemes, and the check is Luhn's.
    fn is_card(&self) -> bool {
        let has_scheme = matches!(
            (self.digits.len(), &self.digits[..]),
            (16, [2..=6, ..]) | (15, [3, 4 | 7, ..]) | (14, [3, 0 | 6 | 8, ..]) | (19, [6, 2, ..])
        );
        let weighted = |(place, digit): (usize, &u8)| {
            u32::from(if place % 2 == 1 { digit * 2 % 10 + digit / 5 } else { *digit })
        };
        has_scheme
            && self.group_sizes[0] >= 4
            && self.digits.iter().rev().enumerate().map(weighted).sum::<u32>() % 10 == 0
    }

    fn is_telephone(&self, before: &str, follows_label: impl Fn() -> bool) -> bool {
        let count = self.digits.len();
        let is_date = matches!(self.group_sizes[..], [1 | 2, 1 | 2, 4, ..] | [4, 2, 2] | [4, 2, 2, 1 | 2]);
        let is_round_amount =
            self.digits.ends_with(&[0, 0, 0]) && self.group_sizes.iter().all(|size| *size <= 3);
        if !(7..=15).contains(&count) || is_round_amount {
            return false;
        }
        let is_international = count >= 9 && before.trim_end_matches([' ', '(']).ends_with('+');
        let is_national = (9..=14).contains(&count)
            && self.digits[0] == 0
            && self.group_sizes[0] >= 2
            && self.digits[1..3] != [0, 0]
            && !before.ends_with([',', '.'])
            && !before.trim_end_matches([' ', ':']).ends_with("isbn");
        let is_north_american =
            self.has_dashes_or_brackets && matches!(self.group_sizes[..], [3, 3, 4] | [1, 3, 3, 4]);
        let is_chinese_mobile =
            matches!(self.group_sizes[..], [11] | [3, 4, 4]) && matches!(self.digits[..], [1, 3..=9, ..]);
        let is_span_of_years =
            self.group_sizes == [4, 4] && matches!(self.digits[..], [1, 9, ..] | [2, 0, ..]);
        is_international
            || is_north_american
            || is_chinese_mobile
            || (!is_date && !is_span_of_years && (is_national || follows_label()))
    }
}

/// An IBAN is a country, two check digits and 11 to 30 letters or digits. With its first four characters moved
/// to the end and its letters as numbers, it leaves 1 when it is divided by 97.
fn starts_with_iban(folded: &str) -> bool {
    let [b'a'..=b'z', b'a'..=b'z', b'0'..=b'9', b'0'..=b'9', ..] = folded.as_bytes() else { return false };
    let append = |remainder: u32, c: char| {
        let value = c.to_digit(36).unwrap_or(0);
        (remainder * if value < 10 { 10 } else { 100 } + value) % 97
    };
    let mut remainder = 0;
    let mut length = 4;
    for (index, piece) in folded.split(' ').take(9).enumerate() {
        let piece = if index == 0 { &piece[4..] } else { piece };
        let group = &piece[..piece.bytes().take(31).take_while(u8::is_ascii_alphanumeric).count()];
        // A word after the number is no part of it, though a bank's code may be all letters.
        if index > 2 && !group.contains(|c: char| c.is_ascii_digit()) {
            return false;
        }
        remainder = group.chars().fold(remainder, append);
        length += group.len();
        if (15..=34).contains(&length) && folded[..4].chars().fold(remainder, append) == 1 {
            return true;
        }
        if group.len() < piece.len() || (index > 0 && group.len() != 4) {
            return false;
        }
    }
    false
}
