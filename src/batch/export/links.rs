//! Word links for OpusTrainer, which cuts each side at its spaces and counts those pieces.
//!
//! Text with spaces stays as written, so "don't," is one piece that has the links of all its
//! tokens. Text without spaces gets one between its tokens.

use std::borrow::Cow;

use bitextd_core::language::Lang;
use bitextd_core::score::Scorer;
use bitextd_core::score::filter::MOST_TOKENS;
use bitextd_core::text::Words;

use super::select::Direction;

/// The three columns: source, target, and `i-j` links from source to target.
pub fn linked_row(linker: &Scorer, direction: Direction, text: [&str; 2]) -> String {
    let words = [Words::new(text[0], direction.src), Words::new(text[1], direction.tgt)];
    let [first, second] = direction.order([&words[0], &words[1]]);
    let is_linkable = first.len().max(second.len()) <= MOST_TOKENS;
    let links = if is_linkable { linker.link(direction.langs(), first, second) } else { Vec::new() };
    row(&words, direction, links.into_iter().map(|link| direction.order(link.into())))
}

fn row(words: &[Words; 2], direction: Direction, links: impl Iterator<Item = [u16; 2]>) -> String {
    let (src, src_pieces) = written(&words[0], direction.src);
    let (tgt, tgt_pieces) = written(&words[1], direction.tgt);
    let mut links: Vec<_> =
        links.map(|[i, j]| (src_pieces[usize::from(i)], tgt_pieces[usize::from(j)])).collect();
    links.sort_unstable();
    links.dedup();
    let links: Vec<_> = links.iter().map(|(i, j)| format!("{i}-{j}")).collect();
    format!("{src}\t{tgt}\t{}", links.join(" "))
}

/// A side as it is written, and the number of the piece that each token is in.
fn written<'a>(words: &Words<'a>, lang: Lang) -> (Cow<'a, str>, Vec<usize>) {
    if !lang.is_spaced() {
        return (words.surfaces().collect::<Vec<_>>().join(" ").into(), (0..words.len()).collect());
    }
    let (mut piece, mut end) = (0, None);
    let pieces = words.tokens().iter().map(|token| {
        piece += usize::from(end.replace(token.span().end).is_some_and(|end| end < token.span().start));
        piece
    });
    (words.text().into(), pieces.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn links_count_the_pieces_between_spaces_as_they_are_written() {
        let english = Words::new("(Cats) don't swim.", Lang::EN);
        let chinese = Words::from_spans("猫不游泳。", [0..3, 3..6, 6..12, 12..15]);
        assert_eq!(Vec::from_iter(english.surfaces()), ["(", "Cats", ")", "do", "n't", "swim", "."]);
        let links = [[1, 0], [3, 1], [4, 1], [5, 2], [6, 3]];
        let row = row(&[english, chinese], "en-zh".parse().unwrap(), links.into_iter());
        assert_eq!(row, "(Cats) don't swim.\t猫 不 游泳 。\t0-0 1-1 2-2 2-3");
    }
}
