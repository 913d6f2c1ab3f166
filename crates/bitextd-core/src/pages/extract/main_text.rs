//! Finds the blocks that make up a page's main text.
//!
//! The search starts at the whole page, and steps into a child for as long as that has most of the prose
//! and nothing beside it goes on with the same text. The title and the lead are then added from outside.

use std::ops::Range;

use super::furniture::{Standing, prose_in, sum_by_element};
use crate::pages::html::{Block, BlockKind, Element, Layout, Role, Tag};

/// The search steps into a child that has this share of its parent's prose.
const DOMINANT_SHARE: f32 = 0.7;
/// It also steps towards what the page has declared as its text, if that has this share of the prose,
const LEAST_DECLARED_SHARE: f32 = 0.3;
/// and this share of all that is so declared.
const DOMINANT_DECLARED_SHARE: f32 = 0.85;
/// A block with more of its text in links is an entry of a menu.
const MENU_LINK_SHARE: f32 = 0.75;
/// A block of this width is prose, wherever it stands.
const SENTENCE_WIDTH: f32 = 60.0;
/// A text with this many headings is a guide or a manual, whose lists of links belong to it.
const HEADINGS_OF_A_GUIDE: usize = 4;

/// The indices of the blocks, in order.
pub fn main_blocks(layout: &Layout, standings: &[Standing]) -> Vec<usize> {
    let body = layout.elements[find_body(layout, standings)].blocks.clone();
    let standing_of = |index: usize| standings[layout.blocks[index].element];
    let is_text = |index: &usize| is_text(&layout.blocks[*index], standing_of(*index));
    let is_sentence = |index: &usize| is_text(index) && is_sentence(&layout.blocks[*index]);
    let is_entry = |index: &usize| {
        let block = &layout.blocks[*index];
        standing_of(*index) == Standing::Content && (block.kind == BlockKind::Item || block.is_heading())
    };

    let title = find_title(layout, standings, &body);
    let lead = title.map_or(0..0, |title| title + 1..body.start).filter(is_sentence);
    let mut chosen: Vec<usize> = title.into_iter().chain(lead).collect();
    let headings = body.clone().filter(|index| is_text(index) && layout.blocks[*index].is_heading()).count();
    let links_kept = match (body.clone().find(is_sentence), body.clone().rfind(is_sentence)) {
        (Some(first), Some(last)) if headings >= HEADINGS_OF_A_GUIDE => first..last,
        // A page with no sentence at all is an index, and has nothing else to say.
        (None, _) if chosen.len() < 2 => body.clone(),
        _ => 0..0,
    };
    chosen.extend(body.filter(|index| is_text(index) || links_kept.contains(index) && is_entry(index)));
    // A heading at the very end has lost what it stood over, such as a list of links.
    while chosen.len() > 1 && chosen.pop_if(|last| is_left_over_heading(layout, *last)).is_some() {}
    chosen
}

fn is_left_over_heading(layout: &Layout, index: usize) -> bool {
    let next = layout.blocks.get(index + 1);
    layout.blocks[index].is_heading() && next.is_some_and(|next| next.kind != BlockKind::Code)
}

fn is_text(block: &Block, standing: Standing) -> bool {
    let unlinked_width = block.width - block.link_width;
    let is_sentence_with_link = unlinked_width > 2.0 && ends_in_stop(block);
    let is_menu_entry =
        block.link_share() > MENU_LINK_SHARE && unlinked_width < SENTENCE_WIDTH && !is_sentence_with_link;
    match (standing, block.kind) {
        (Standing::Furniture | Standing::LikelyFurniture, _) | (_, BlockKind::Code) => false,
        (Standing::Content, BlockKind::Cell) => !is_menu_entry || !block.text.contains(['\n', '|']),
        (_, BlockKind::Title) => true,
        _ if is_menu_entry => false,
        (Standing::Header, _) => block.is_heading() || is_sentence(block),
        (Standing::Content, _) => true,
    }
}

fn is_sentence(block: &Block) -> bool {
    !block.is_heading() && (ends_in_stop(block) || block.width >= 2.0 * SENTENCE_WIDTH)
}

fn ends_in_stop(block: &Block) -> bool {
    block.text.ends_with(['.', '!', '?', '。', '！', '？', '।', '؟'])
}

/// The element that holds the text.
fn find_body(layout: &Layout, standings: &[Standing]) -> usize {
    let elements = &layout.elements;
    let prose = sum_by_element(layout, prose_in, |index| standings[index].is_furniture());
    let is_declared = |index: usize| matches!(elements[index].role, Role::Main | Role::LikelyMain);
    // For each element, the prose in it that the page has declared as its text.
    let mut declared = vec![0.0; elements.len()];
    let mut children = vec![Vec::new(); elements.len()];
    for (index, element) in elements.iter().enumerate().skip(1).rev() {
        if !standings[index].is_furniture() && prose[index] > 0.0 {
            children[element.parent].push(index);
            declared[index] = if is_declared(index) { prose[index] } else { declared[index] };
            declared[element.parent] += declared[index];
        }
    }
    let next_after = |parent: usize| {
        let children = &children[parent];
        let greatest =
            |values: &[f32]| children.iter().copied().max_by(|a, b| values[*a].total_cmp(&values[*b]));
        let named = greatest(&declared)?;
        let all_declared: f32 = children.iter().map(|child| declared[*child]).sum();
        if declared[named]
            >= (DOMINANT_DECLARED_SHARE * all_declared).max(LEAST_DECLARED_SHARE * prose[parent])
        {
            return Some(named);
        }
        let largest = greatest(&prose)?;
        let goes_on_in = |other: &usize| {
            *other != largest && continues(layout, &elements[largest], &elements[*other], prose[*other])
        };
        (prose[largest] >= DOMINANT_SHARE * prose[parent] && !children.iter().any(goes_on_in))
            .then_some(largest)
    };
    // A list or a table is part of a text, unless it only serves to lay the page out.
    let is_box = |index: &usize| {
        let element = &elements[*index];
        is_declared(*index)
            || matches!(element.tag, Tag::Container | Tag::Section | Tag::Cell) && element.blocks.len() > 1
    };
    std::iter::successors(Some(0), |parent| next_after(*parent)).filter(is_box).last().unwrap_or(0)
}

/// Whether `other` goes on with the text of its larger sibling.
fn continues(layout: &Layout, largest: &Element, other: &Element, prose_in_other: f32) -> bool {
    let is_box = |element: &Element| matches!(element.tag, Tag::Container | Tag::Section);
    let has_prose = prose_in_other >= SENTENCE_WIDTH;
    let starts_with_heading = |element: &Element| layout.blocks[element.blocks.start].is_heading();
    match other.tag {
        _ if !is_box(largest) && !matches!(largest.tag, Tag::Row | Tag::Cell) && !is_box(other) => true,
        Tag::Paragraph | Tag::Table | Tag::Quotation | Tag::Preformatted => has_prose,
        Tag::Heading => {
            other.blocks.start >= largest.blocks.end && layout.blocks[other.blocks.start].link_width == 0.0
        }
        _ if other.role == Role::Note => true,
        _ if other.style != largest.style => false,
        _ => {
            has_prose || other.blocks.len() > 1 && starts_with_heading(other) && starts_with_heading(largest)
        }
    }
}

/// The last heading of the first rank before the body, unless the body has one of its own.
fn find_title(layout: &Layout, standings: &[Standing], body: &Range<usize>) -> Option<usize> {
    let is_title = |index: &usize| {
        let block = &layout.blocks[*index];
        block.kind == BlockKind::Title && standings[block.element] != Standing::Furniture
    };
    if body.clone().any(|index| is_title(&index) && !standings[layout.blocks[index].element].is_furniture()) {
        return None;
    }
    // The name of the site is often such a heading too, but is then a link to its front page.
    (0..body.start).rev().filter(is_title).find(|index| layout.blocks[*index].link_share() < MENU_LINK_SHARE)
}
