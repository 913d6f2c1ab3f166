//! Draws an explained pair: its two dependency trees, facing each other, and the links between.

use bitextd_core::record::Pair;
use unicode_width::UnicodeWidthStr;

use crate::html::markup::{Measure, Text, put};

/// Generous for a 14-pixel font, since the browser's is not known.
const COLUMN: f32 = 8.0;
const GAP: f32 = 14.0;
const LEVEL: f32 = 13.0;
const BETWEEN_ROWS: f32 = 84.0;

struct Row<'a> {
    tokens: &'a [String],
    /// Each dependent, its head, and how many arcs are nested under that one, plus one.
    arcs: Vec<(usize, usize, u32)>,
    centres: Vec<f32>,
}

fn room(token: &str) -> f32 {
    token.width() as f32 * COLUMN + GAP
}

fn nest(heads: &[i32]) -> Vec<(usize, usize, u32)> {
    let edges =
        heads.iter().enumerate().filter_map(|(word, head)| Some((word, usize::try_from(*head).ok()?)));
    let mut edges: Vec<_> = edges.filter(|(_, head)| *head < heads.len()).collect();
    edges.sort_by_key(|(word, head)| word.abs_diff(*head));
    // The highest arc so far over the gap after each word.
    let mut heights = vec![0; heads.len()];
    let raise = |(word, head): (usize, usize)| {
        let gaps = &mut heights[word.min(head)..word.max(head)];
        let level = 1 + gaps.iter().max().unwrap_or(&0);
        gaps.fill(level);
        (word, head, level)
    };
    edges.into_iter().map(raise).collect()
}

impl<'a> Row<'a> {
    /// Spreads the tokens over `width`, so that links between like places are upright.
    fn new(tokens: &'a [String], heads: Option<&[i32]>, width: f32) -> Self {
        let spare = (width - tokens.iter().map(|token| room(token)).sum::<f32>()) / tokens.len() as f32;
        let centres = tokens.iter().scan(0.0, |left, token| {
            *left += room(token) + spare;
            Some(*left - (room(token) + spare) / 2.0)
        });
        let heads = heads.filter(|heads| heads.len() == tokens.len()).unwrap_or_default();
        Row { tokens, arcs: nest(heads), centres: centres.collect() }
    }

    fn height(&self) -> f32 {
        8.0 + LEVEL * self.arcs.iter().map(|(.., level)| *level).max().unwrap_or(0) as f32
    }

    /// `y` is the middle of the text. Arcs go up if `outward` is -1, and down if it is 1.
    fn draw(&self, out: &mut String, y: f32, outward: f32, linked: impl Fn(usize) -> bool) {
        let foot = y + 12.0 * outward;
        for &(word, head, level) in &self.arcs {
            let (to, way) = (self.centres[word], if word > head { 1.0 } else { -1.0 });
            let from = self.centres[head] + way * (3.0 + 5.0 / level as f32);
            let crest = foot + outward * (3.0 + LEVEL * level as f32);
            let (bend, knee) = (6.0 * way, crest - 6.0 * outward);
            put!(
                out,
                "<path class=arc d='M{from:.1} {foot}V{knee}Q{from:.1} {crest} {:.1} {crest}",
                from + bend
            );
            put!(out, "H{:.1}Q{to:.1} {crest} {to:.1} {knee}V{foot}'/>", to - bend);
            put!(out, "<path class=plain d='M{to:.1} {foot}l-3.5 {}h7z'/>", 6.0 * outward);
        }
        for (n, (token, x)) in self.tokens.iter().zip(&self.centres).enumerate() {
            let class = if linked(n) { "" } else { " class=unlinked" };
            put!(out, "<text x={x:.1} y={}{class}>{}</text>", y + 5.0, Text(token));
        }
    }
}

/// Whether the pair got as far as having its words linked.
pub fn can_draw(pair: &Pair) -> bool {
    [&pair.src_tokens, &pair.tgt_tokens].iter().all(|side| side.as_ref().is_some_and(|all| !all.is_empty()))
}

pub fn draw(out: &mut String, pair: &Pair) {
    let (Some(src), Some(tgt)) = (&pair.src_tokens, &pair.tgt_tokens) else { return };
    let needed = |tokens: &[String]| tokens.iter().map(|token| room(token)).sum::<f32>();
    let width = needed(src).max(needed(tgt)).max(64.0 * src.len().max(tgt.len()).min(16) as f32);
    let upper = Row::new(src, pair.src_heads.as_deref(), width);
    let lower = Row::new(tgt, pair.tgt_heads.as_deref(), width);
    let top = upper.height() + 12.0;
    let bottom = top + BETWEEN_ROWS;
    let height = bottom + 12.0 + lower.height();
    let links = pair.links.iter().flatten().map(|(i, j)| (usize::from(*i), usize::from(*j)));

    put!(out, "<div class=scroll><svg class=trees role=img aria-label='Trees and links' ");
    put!(out, "width={width:.0} height={height:.0}>");
    for (from, to) in links.clone().filter_map(|(i, j)| upper.centres.get(i).zip(lower.centres.get(j))) {
        let (start, middle, end) = (top + 12.0, top + BETWEEN_ROWS / 2.0, bottom - 12.0);
        put!(
            out,
            "<path class=link d='M{from:.1} {start}C{from:.1} {middle} {to:.1} {middle} {to:.1} {end}'/>"
        );
    }
    upper.draw(out, top, -1.0, |n| links.clone().any(|(i, _)| i == n));
    lower.draw(out, bottom, 1.0, |n| links.clone().any(|(_, j)| j == n));
    out.push_str("</svg></div>");
}

pub fn features(out: &mut String, pair: &Pair) {
    let Some(features) = pair.features.as_ref().filter(|features| !features.is_empty()) else { return };
    out.push_str("<details><summary>Features</summary><dl class=features>");
    for (name, value) in features {
        put!(out, "<div><dt>{}<dd>{}</div>", Text(name), Measure(Some(*value)));
    }
    out.push_str("</dl></details>");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arc_rises_above_those_that_it_spans() {
        // "the old dog barked": the and old hang on dog, and dog on barked.
        assert_eq!(nest(&[2, 2, 3, -1]), [(1, 2, 1), (2, 3, 1), (0, 2, 2)]);
    }
}
