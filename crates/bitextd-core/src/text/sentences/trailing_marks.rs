//! The marks that stand after a stop and still belong to its sentence: closing quotes, and footnotes.

use super::window::first_bytes;
use crate::language::Lang;
use crate::text::steps;

/// The most bytes in the mark of a footnote, such as `[Anm. 12]`.
const LONGEST_FOOTNOTE: usize = 16;

/// The length of the quotes, brackets and emphasis marks that close at the start of `text`.
pub(super) fn closers_length(text: &str, lang: Lang, mut straight_quote_is_open: bool) -> usize {
    let mut length = 0;
    loop {
        let rest = &text[length..];
        let Some(c) = rest.chars().next() else { return length };
        let word_follows = || rest[c.len_utf8()..].starts_with(char::is_alphanumeric);
        length += match c {
            '”' | '’' | '」' | '』' | '）' | ')' | '】' | '》' | ']' | '»' | '›' => c.len_utf8(),
            // With no spaces between sentences, such a quote straight after a stop opens the next one.
            '“' | '‘' | '«' | '‹' if !lang.uses_han() => c.len_utf8(),
            '"' if std::mem::take(&mut straight_quote_is_open) || !word_follows() => 1,
            '\'' if !word_follows() => 1,
            '*' | '_' => {
                let after_run = rest.trim_start_matches(c);
                steps::count(rest.len() - after_run.len());
                if after_run.starts_with(char::is_alphanumeric) {
                    return length;
                }
                rest.len() - after_run.len()
            }
            // French sets a space inside its quotes.
            ' ' if rest.starts_with(" »") && !lang.profile().sentences.guillemets_point_inward => " »".len(),
            _ => return length,
        };
    }
}

/// The length of the footnote marks at the start of `text`. `before` is the text before the stop.
pub(super) fn footnotes_length(before: &str, text: &str) -> usize {
    let is_raised = |c| matches!(c, '¹' | '²' | '³' | '⁰' | '⁴'..='⁹' | '†' | '‡');
    let mut rest = text.trim_start_matches(is_raised);
    while let Some(after_footnote) = strip_bracketed_footnote(rest) {
        rest = after_footnote;
    }
    if rest.len() < text.len() { text.len() - rest.len() } else { bare_footnote_length(before, text) }
}

/// Strips a mark such as `[3]`, `[a]` or `[note 2]`, but not the text of a Markdown link.
fn strip_bracketed_footnote(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('[')?;
    let (label, _) = first_bytes(inside, LONGEST_FOOTNOTE).split_once(']')?;
    let after = &inside[label.len() + 1..];
    let is_label = label.ends_with(char::is_numeric) || matches!(label.as_bytes(), [b'a'..=b'z']);
    (is_label && !after.starts_with('(')).then_some(after)
}

/// Raised digits come down when their markup goes: `of stone.12,13 A flood`.
fn bare_footnote_length(before: &str, text: &str) -> usize {
    if !text.starts_with(|c: char| c.is_ascii_digit()) {
        return 0;
    }
    let Some((digits, after)) = first_bytes(text, LONGEST_FOOTNOTE).split_once(' ') else { return 0 };
    let is_small_number =
        |number: &str| (1..=2).contains(&number.len()) && number.bytes().all(|byte| byte.is_ascii_digit());
    let follows_word = before.chars().rev().take_while(|c| c.is_lowercase()).count() >= 4;
    let is_footnote = follows_word
        && after.starts_with(char::is_uppercase)
        && digits.split([',', '-', '–']).all(is_small_number);
    if is_footnote { digits.len() } else { 0 }
}
