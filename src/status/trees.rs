//! Draws an explained pair: its two dependency trees, facing each other, and the links between.

use bitextd_core::language::LangTag;
use bitextd_core::record::Pair;
use maud::{Markup, html};
use unicode_width::UnicodeWidthStr;

use crate::html::numbers::coordinate;
use crate::html::text::{is_right_to_left, replace_controls};

/// This is generous for a 14-pixel font, since the browser's font is not known.
const CHARACTER_WIDTH: f32 = 8.0;
const TOKEN_GAP: f32 = 14.0;
const ARC_LEVEL_HEIGHT: f32 = 13.0;
const DISTANCE_BETWEEN_SENTENCES: f32 = 84.0;
/// Arcs and links end this far from the middle of the text.
const TEXT_CLEARANCE: f32 = 12.0;

/// Gives `None` if the pair did not get as far as having its words linked.
pub fn trees_and_links(pair: &Pair) -> Option<Markup> {
    let src = pair.src_tokens.as_ref().filter(|tokens| !tokens.is_empty())?;
    let tgt = pair.tgt_tokens.as_ref().filter(|tokens| !tokens.is_empty())?;
    let comfortable_width = 64.0 * src.len().max(tgt.len()).min(16) as f32;
    let width = sentence_width(src).max(sentence_width(tgt)).max(comfortable_width);
    let [src_tag, tgt_tag] = pair.tags();
    let upper = TreeLayout::new(src, src_tag, pair.src_heads.as_deref(), width);
    let lower = TreeLayout::new(tgt, tgt_tag, pair.tgt_heads.as_deref(), width);
    let upper_y = upper.height() + TEXT_CLEARANCE;
    let lower_y = upper_y + DISTANCE_BETWEEN_SENTENCES;
    let height = lower_y + TEXT_CLEARANCE + lower.height();
    let links: Vec<_> =
        pair.links.iter().flatten().map(|(i, j)| (usize::from(*i), usize::from(*j))).collect();
    let [width, height] = [width, height].map(|length| format!("{length:.0}"));
    Some(html! {
        div.drawing {
            label { input.fit type="checkbox"; " Fit to width" }
            // The drawing is first scrolled to where the source begins.
            div.scroll tabindex="0" role="group" aria-label="Trees and links" dir=[upper.is_right_to_left.then_some("rtl")] {
                svg.trees role="img" aria-label="The two trees, and the links that the list below has too"
                    width=(width) height=(height) viewBox={ "0 0 " (width) " " (height) } {
                    @for &(i, j) in &links {
                        @if let (Some(from), Some(to)) = (upper.centres.get(i), lower.centres.get(j)) {
                            (link_curve(*from, *to, upper_y, lower_y))
                        }
                    }
                    (upper.draw(upper_y, ArcSide::Above, |token| links.iter().any(|(i, _)| *i == token)))
                    (lower.draw(lower_y, ArcSide::Below, |token| links.iter().any(|(_, j)| *j == token)))
                }
            }
            details { summary { "Links as a list" } (link_list(&upper, &lower, &links)) }
        }
    })
}

/// Each linked source word beside its target words, so that both ends of a link are in view on any screen.
fn link_list(upper: &TreeLayout, lower: &TreeLayout, sorted_links: &[(usize, usize)]) -> Markup {
    html! {
        @if sorted_links.is_empty() { p.quiet { "No words are linked." } }
        ul.links {
            @for links in sorted_links.chunk_by(|(a, _), (b, _)| a == b) {
                @let targets: Vec<&str> = links.iter().map(|(_, j)| lower.tokens[*j].as_str()).collect();
                li {
                    bdi lang=(upper.tag) { (replace_controls(&upper.tokens[links[0].0])) }
                    span.quiet { " — " }
                    bdi lang=(lower.tag) { (replace_controls(&targets.join(" "))) }
                }
            }
        }
    }
}

fn link_curve(from_x: f32, to_x: f32, upper_y: f32, lower_y: f32) -> Markup {
    let start = upper_y + TEXT_CLEARANCE;
    let middle = (upper_y + lower_y) / 2.0;
    let end = lower_y - TEXT_CLEARANCE;
    let curve = format!("M{from_x:.1} {start}C{from_x:.1} {middle} {to_x:.1} {middle} {to_x:.1} {end}");
    html! { path.link d=(curve) {} }
}

fn token_width(token: &str) -> f32 {
    token.width() as f32 * CHARACTER_WIDTH + TOKEN_GAP
}

fn sentence_width(tokens: &[String]) -> f32 {
    tokens.iter().map(|token| token_width(token)).sum()
}

struct DependencyArc {
    dependent: usize,
    head: usize,
    /// This is 1 for an arc that spans no other, and else one more than the highest that it spans.
    level: u32,
}

fn nested_arcs(heads: &[i32]) -> Vec<DependencyArc> {
    let mut arcs = Vec::new();
    for (dependent, &head) in heads.iter().enumerate() {
        if let Ok(head) = usize::try_from(head)
            && head < heads.len()
        {
            arcs.push(DependencyArc { dependent, head, level: 0 });
        }
    }
    arcs.sort_by_key(|arc| arc.dependent.abs_diff(arc.head));
    // For the gap after each word, this holds the level of the highest arc over it so far.
    let mut gap_levels = vec![0; heads.len()];
    for arc in &mut arcs {
        let spanned_gaps = &mut gap_levels[arc.dependent.min(arc.head)..arc.dependent.max(arc.head)];
        arc.level = 1 + spanned_gaps.iter().max().unwrap_or(&0);
        spanned_gaps.fill(arc.level);
    }
    arcs
}

/// The side of the text on which a sentence has its arcs.
#[derive(Clone, Copy)]
enum ArcSide {
    Above,
    Below,
}

/// One sentence, with a place for each token and each arc.
struct TreeLayout<'a> {
    tokens: &'a [String],
    tag: LangTag,
    is_right_to_left: bool,
    arcs: Vec<DependencyArc>,
    centres: Vec<f32>,
}

impl<'a> TreeLayout<'a> {
    /// Spreads the tokens over `width`, so that links between like places are upright.
    fn new(tokens: &'a [String], tag: LangTag, heads: Option<&[i32]>, width: f32) -> Self {
        let is_right_to_left = is_right_to_left(tag, &tokens.concat());
        let padding = (width - sentence_width(tokens)) / tokens.len() as f32;
        let mut centres = Vec::with_capacity(tokens.len());
        let mut used_width = 0.0;
        for token in tokens {
            let padded_width = token_width(token) + padding;
            let from_start = used_width + padded_width / 2.0;
            centres.push(if is_right_to_left { width - from_start } else { from_start });
            used_width += padded_width;
        }
        let heads = heads.filter(|heads| heads.len() == tokens.len()).unwrap_or_default();
        TreeLayout { tokens, tag, is_right_to_left, arcs: nested_arcs(heads), centres }
    }

    fn height(&self) -> f32 {
        8.0 + ARC_LEVEL_HEIGHT * self.arcs.iter().map(|arc| arc.level).max().unwrap_or(0) as f32
    }

    /// `text_y` is the middle of the text.
    fn draw(&self, text_y: f32, side: ArcSide, is_linked: impl Fn(usize) -> bool) -> Markup {
        html! {
            @for arc in &self.arcs {
                (self.draw_arc(arc, text_y, side))
            }
            @for (index, token) in self.tokens.iter().enumerate() {
                text.unlinked[!is_linked(index)].rtl[self.is_right_to_left] lang=(self.tag)
                    x=(coordinate(self.centres[index])) y=(text_y + 5.0) {
                    (replace_controls(token))
                }
            }
        }
    }

    /// An arc leaves its head, runs level between two rounded corners, and ends in an arrow.
    fn draw_arc(&self, arc: &DependencyArc, text_y: f32, side: ArcSide) -> Markup {
        const CORNER_RADIUS: f32 = 6.0;
        let outward = match side {
            ArcSide::Above => -1.0,
            ArcSide::Below => 1.0,
        };
        let forward = if self.centres[arc.dependent] > self.centres[arc.head] { 1.0 } else { -1.0 };
        // Lower arcs start further from the middle of their head, so that they do not cross higher ones.
        let from_x = self.centres[arc.head] + forward * (3.0 + 5.0 / arc.level as f32);
        let to_x = self.centres[arc.dependent];
        let base_y = text_y + TEXT_CLEARANCE * outward;
        let crest_y = base_y + outward * (3.0 + ARC_LEVEL_HEIGHT * arc.level as f32);
        let corner_y = crest_y - CORNER_RADIUS * outward;
        let crest_start_x = from_x + CORNER_RADIUS * forward;
        let crest_end_x = to_x - CORNER_RADIUS * forward;
        let line = format!(
            "M{from_x:.1} {base_y}V{corner_y}Q{from_x:.1} {crest_y} {crest_start_x:.1} {crest_y}\
             H{crest_end_x:.1}Q{to_x:.1} {crest_y} {to_x:.1} {corner_y}V{base_y}"
        );
        let arrow = format!("M{to_x:.1} {base_y}l-3.5 {}h7z", 6.0 * outward);
        html! { path.arc d=(line) {} path.plain d=(arrow) {} }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_arc_rises_above_those_that_it_spans() {
        // In "the old dog barked", the and old hang on dog, and dog on barked.
        let arcs = nested_arcs(&[2, 2, 3, -1]);
        let arcs: Vec<_> = arcs.iter().map(|arc| (arc.dependent, arc.head, arc.level)).collect();
        assert_eq!(arcs, [(1, 2, 1), (2, 3, 1), (0, 2, 2)]);
    }
}
