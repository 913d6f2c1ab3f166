//! A side's folded tokens as one text, in which phrases can be looked for.

use std::ops::Range;

use crate::text::{TokenKind, Words};

/// There is a space where the text has one, except before the marks that French sets apart.
pub struct SpacedText {
    pub text: String,
    /// Where each token stands in `text`.
    pub token_spans: Vec<Range<usize>>,
}

impl SpacedText {
    pub fn of(words: &Words) -> Self {
        let mut text = String::with_capacity(words.run_together().len() + words.len());
        let mut token_spans = Vec::with_capacity(words.len());
        let mut previous_end = 0;
        for (index, token) in words.tokens().iter().enumerate() {
            let folded = words.folded(index);
            let is_closing_mark = token.kind == TokenKind::Mark && matches!(folded, "?" | "!" | "," | ".");
            if index > 0 && token.span().start > previous_end && !is_closing_mark {
                text.push(' ');
            }
            token_spans.push(text.len()..text.len() + folded.len());
            text.push_str(folded);
            previous_end = token.span().end;
        }
        SpacedText { text, token_spans }
    }
}
