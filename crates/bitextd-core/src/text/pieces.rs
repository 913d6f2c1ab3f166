//! Cuts a very long text into pieces, for libraries whose memory is many times their input.

/// No sentence that can be kept has more bytes, so ordinary text is always one piece.
const LONGEST_PIECE: usize = 1 << 16;

/// Yields each piece with its offset. A piece ends before a space, if its second half has one.
pub(super) fn pieces(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = &text[start..];
        let mut piece = &rest[..rest.floor_char_boundary(LONGEST_PIECE)];
        if piece.len() < rest.len()
            && let Some(space) = piece.rfind(' ').filter(|space| *space > LONGEST_PIECE / 2)
        {
            piece = &piece[..space];
        }
        let offset = start;
        start += piece.len();
        (!piece.is_empty()).then_some((offset, piece))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_make_up_the_text_and_keep_words_whole() {
        for text in ["中".repeat(50_000), "e\u{301}te\u{301} ".repeat(20_000)] {
            let found: Vec<_> = pieces(&text).collect();
            assert_eq!(found.len(), 3);
            assert_eq!(found.iter().map(|(_, piece)| *piece).collect::<String>(), text);
            assert!(found[1..].iter().all(|(offset, _)| text[*offset..].starts_with(['中', ' '])));
        }
    }
}
