//! The few bytes around a possible end that a rule may look at.

use crate::text::steps;

/// The start of `text`, for a rule to look at.
pub(super) fn first_bytes(text: &str, most: usize) -> &str {
    let window = &text[..text.floor_char_boundary(most)];
    steps::count(window.len());
    window
}

/// The end of `text`, for a rule to look at.
pub(super) fn last_bytes(text: &str, most: usize) -> &str {
    let window = &text[text.ceil_char_boundary(text.len().saturating_sub(most))..];
    steps::count(window.len());
    window
}
