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
    pub fn of(lang: Lang) -> Self {
        match lang {
            _ if lang.is_spaced() => Tokenizer::Mteval,
            _ if lang.uses_han() && lang != Lang::JA => Tokenizer::Chinese,
            _ => Tokenizer::Characters,
        }
    }

    /// The text in lower case, with white space between its tokens.
    pub fn spaced(self, text: &str) -> String {
        let text = text.to_lowercase();
        let text = match self {
            Tokenizer::Characters => return set_apart(&text, |_| true),
            Tokenizer::Chinese => set_apart(text.trim(), |c| is_sign(c) || is_chinese(c)),
            Tokenizer::Mteval => {
                let entities =
                    [("<skipped>", ""), ("&quot;", "\""), ("&amp;", "&"), ("&lt;", "<"), ("&gt;", ">")];
                let mut text = format!(" {text} ");
                if text.contains(['&', '<']) {
                    text = entities.iter().fold(text, |text, (from, to)| text.replace(from, to));
                }
                set_apart(&text, is_sign)
            }
        };
        let is_stop = |c| matches!(c, '.' | ',');
        let text = cut_pairs(&text, |a, b| !a.is_ascii_digit() && is_stop(b), ["", " "]);
        let text = cut_pairs(&text, |a, b| is_stop(a) && !b.is_ascii_digit(), [" ", ""]);
        cut_pairs(&text, |a, b| a.is_ascii_digit() && b == '-', ["", " "])
    }
}

fn is_sign(c: char) -> bool {
    c.is_ascii_punctuation() && !matches!(c, '\'' | ',' | '-' | '.')
}

/// With all the signs from U+2001 on, as in sacreBLEU, and without the rare characters past U+FFFF.
fn is_chinese(c: char) -> bool {
    matches!(u32::from(c), 0x2001..=0x2a6d | 0x2e80..=0x2fdf | 0x2ff0..=0x303f | 0x3100..=0x312f | 0x31a0..=0x31ef
        | 0x3200..=0x4db5 | 0x4e00..=0x9fbb | 0xf900..=0xfa2d | 0xfa30..=0xfa6a | 0xfa70..=0xfad9
        | 0xfe10..=0xfe1f | 0xfe30..=0xfe4f | 0xff00..=0xffef)
}

fn set_apart(text: &str, is_token: impl Fn(char) -> bool) -> String {
    let mut spaced = String::with_capacity(2 * text.len());
    for c in text.chars() {
        if is_token(c) { spaced.extend([' ', c, ' ']) } else { spaced.push(c) }
    }
    spaced
}

/// Puts a space inside each two characters that match, and `around` them. Matches do not overlap.
fn cut_pairs(text: &str, matches: impl Fn(char, char) -> bool, around: [&str; 2]) -> String {
    let (mut spaced, mut chars) = (String::with_capacity(text.len() + 16), text.chars().peekable());
    while let Some(first) = chars.next() {
        match chars.next_if(|second| matches(first, *second)) {
            Some(second) => {
                spaced.extend(around[0].chars().chain([first, ' ', second]).chain(around[1].chars()))
            }
            None => spaced.push(first),
        }
    }
    spaced
}
