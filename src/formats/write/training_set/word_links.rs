//! Word links for OpusTrainer, which cuts each side at its spaces and counts those pieces.
//!
//! Text with spaces stays as written, so "don't," is one piece that has the links of all its
//! tokens. Text without spaces gets one between its tokens. Only the mark that ends a side is always a
//! piece of its own: OpusTrainer's modifier that removes it deletes the links of the whole last piece.

use std::borrow::Cow;

use bitextd_core::language::Lang;
use bitextd_core::score::Scorer;
use bitextd_core::score::filter::MOST_TOKENS;
use bitextd_core::text::Words;

use super::direction::Direction;

/// The stops, commas, colons and ellipses of each script, which that modifier removes.
const END_MARKS: &str = ".．｡。﹒︒।॥۔။።։!！﹗︕‼❢❣՜?？﹖︖؟՞፧⁇⁈⁉,，､﹐︐、﹑︑،၊՝:：﹕︓፥፦·;；﹔︔؛፤…⋯︙";

/// Gives the three columns: source, target, and `i-j` links from source to target.
pub fn linked_row(linker: &Scorer, direction: Direction, text: [&str; 2]) -> String {
    let words = [Words::new(text[0], direction.src), Words::new(text[1], direction.tgt)];
    let [first, second] = direction.order([&words[0], &words[1]]);
    let is_linkable = first.len().max(second.len()) <= MOST_TOKENS;
    let links = if is_linkable { linker.link(direction.langs(), first, second) } else { Vec::new() };
    format_row(&words, direction, links.into_iter().map(|link| direction.order(link.into())))
}

fn format_row(
    words: &[Words; 2],
    direction: Direction,
    token_links: impl Iterator<Item = [u16; 2]>,
) -> String {
    let src = SpacedText::new(&words[0], direction.src).with_end_marks_apart(&words[0]);
    let tgt = SpacedText::new(&words[1], direction.tgt).with_end_marks_apart(&words[1]);
    let mut piece_links: Vec<_> = token_links
        .map(|[i, j]| (src.piece_of_token[usize::from(i)], tgt.piece_of_token[usize::from(j)]))
        .collect();
    piece_links.sort_unstable();
    piece_links.dedup();
    let piece_links: Vec<_> = piece_links.iter().map(|(i, j)| format!("{i}-{j}")).collect();
    format!("{}\t{}\t{}", src.text, tgt.text, piece_links.join(" "))
}

/// One side of a pair as it is written, with spaces between its pieces.
struct SpacedText<'a> {
    text: Cow<'a, str>,
    piece_of_token: Vec<usize>,
}

impl<'a> SpacedText<'a> {
    fn new(words: &Words<'a>, lang: Lang) -> Self {
        if !lang.is_spaced() {
            let text = words.surfaces().collect::<Vec<_>>().join(" ");
            return SpacedText { text: text.into(), piece_of_token: (0..words.len()).collect() };
        }
        let mut piece_of_token = Vec::with_capacity(words.len());
        let mut piece = 0;
        let mut previous_end = None;
        for token in words.tokens() {
            if previous_end.is_some_and(|end| end < token.span().start) {
                piece += 1;
            }
            previous_end = Some(token.span().end);
            piece_of_token.push(piece);
        }
        SpacedText { text: words.text().into(), piece_of_token }
    }

    /// A token that holds its stop, as "etc." may, keeps its links for the word.
    fn with_end_marks_apart(mut self, words: &Words) -> Self {
        let is_end_mark = |character| END_MARKS.contains(character);
        let (start, marks) = self.text.split_at(self.text.trim_end_matches(is_end_mark).len());
        if start.is_empty() || start.ends_with(' ') || marks.is_empty() {
            return self;
        }
        let marks_start = words.text().len().saturating_sub(marks.len());
        for (piece, token) in self.piece_of_token.iter_mut().zip(words.tokens()) {
            *piece += usize::from(token.span().start >= marks_start);
        }
        self.text = format!("{start} {marks}").into();
        self
    }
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
        let row = format_row(&[english, chinese], "en-zh".parse().unwrap(), links.into_iter());
        assert_eq!(row, "(Cats) don't swim .\t猫 不 游泳 。\t0-0 1-1 2-2 3-3");
    }

    #[test]
    fn the_marks_that_end_a_side_are_one_piece_and_the_last_word_keeps_its_links() {
        let english = Words::from_spans("Cats etc.", [0..4, 5..9]);
        let german = Words::from_spans("Katzen usw?!", [0..6, 7..10, 10..11, 11..12]);
        let row = format_row(&[english, german], "en-de".parse().unwrap(), [[1, 1], [0, 3]].into_iter());
        assert_eq!(row, "Cats etc .\tKatzen usw ?!\t0-2 1-1");
        let sides = [Words::new("Oui !", Lang::FR), Words::new("...", Lang::EN)];
        assert_eq!(format_row(&sides, "fr-en".parse().unwrap(), [[1, 0]].into_iter()), "Oui !\t...\t1-0");
    }
}
