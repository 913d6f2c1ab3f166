//! The tokenisers that BLEU is defined by. They are sacreBLEU's `13a`, `zh` and `char`, odd corners
//! included, and have nothing to do with how the translator cuts words.

use bitextd_core::language::Lang;

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub enum Tokenizer {
    #[serde(rename = "13a")]
    Mteval,
    #[serde(rename = "zh")]
    Chinese,
    #[serde(rename = "char")]
    Characters,
}

impl Tokenizer {
    /// The tokeniser that is customary for translations into `lang`.
    pub fn of(lang: Lang) -> Self {
        if lang.is_spaced() {
            Tokenizer::Mteval
        } else if lang.uses_han() && !lang.profile().uses_kana {
            Tokenizer::Chinese
        } else {
            Tokenizer::Characters
        }
    }

    /// The text in lower case, with white space between its tokens.
    pub fn tokenize(self, text: &str) -> String {
        let text = text.to_lowercase();
        let text = match self {
            Tokenizer::Characters => return set_apart(&text, |_| true),
            Tokenizer::Chinese => set_apart(text.trim(), |c| is_sign(c) || is_chinese(c)),
            Tokenizer::Mteval => set_apart(&without_markup(format!(" {text} ")), is_sign),
        };
        // A stop or a comma is a token unless it stands between digits, and so is a hyphen after a digit.
        let is_stop = |c| matches!(c, '.' | ',');
        let text = cut_pairs(&text, |a, b| !a.is_ascii_digit() && is_stop(b), SetApart::Second);
        let text = cut_pairs(&text, |a, b| is_stop(a) && !b.is_ascii_digit(), SetApart::First);
        cut_pairs(&text, |a, b| a.is_ascii_digit() && b == '-', SetApart::Second)
    }
}

fn without_markup(mut text: String) -> String {
    const REPLACEMENTS: [(&str, &str); 5] =
        [("<skipped>", ""), ("&quot;", "\""), ("&amp;", "&"), ("&lt;", "<"), ("&gt;", ">")];
    if text.contains(['&', '<']) {
        for (markup, plain) in REPLACEMENTS {
            text = text.replace(markup, plain);
        }
    }
    text
}

/// Whether a character is punctuation that is a token wherever it stands.
fn is_sign(c: char) -> bool {
    c.is_ascii_punctuation() && !matches!(c, '\'' | ',' | '-' | '.')
}

/// As in sacreBLEU, this takes in all the signs from U+2001 on, and leaves out the rare characters past U+FFFF.
fn is_chinese(c: char) -> bool {
    matches!(u32::from(c), 0x2001..=0x2a6d | 0x2e80..=0x2fdf | 0x2ff0..=0x303f | 0x3100..=0x312f | 0x31a0..=0x31ef
        | 0x3200..=0x4db5 | 0x4e00..=0x9fbb | 0xf900..=0xfa2d | 0xfa30..=0xfa6a | 0xfa70..=0xfad9
        | 0xfe10..=0xfe1f | 0xfe30..=0xfe4f | 0xff00..=0xffef)
}

/// Puts a space on each side of every character that is a token by itself.
fn set_apart(text: &str, is_token: impl Fn(char) -> bool) -> String {
    let mut spaced = String::with_capacity(2 * text.len());
    for c in text.chars() {
        if is_token(c) { spaced.extend([' ', c, ' ']) } else { spaced.push(c) }
    }
    spaced
}

/// Which of two characters gets a space on each side.
#[derive(Clone, Copy)]
enum SetApart {
    First,
    Second,
}

/// Sets apart one of each two neighbouring characters that match. Matches do not overlap.
fn cut_pairs(text: &str, matches: impl Fn(char, char) -> bool, which: SetApart) -> String {
    let mut spaced = String::with_capacity(text.len() + 16);
    let mut chars = text.chars().peekable();
    while let Some(first) = chars.next() {
        match (chars.next_if(|second| matches(first, *second)), which) {
            (Some(second), SetApart::First) => spaced.extend([' ', first, ' ', second]),
            (Some(second), SetApart::Second) => spaced.extend([first, ' ', second, ' ']),
            (None, _) => spaced.push(first),
        }
    }
    spaced
}
