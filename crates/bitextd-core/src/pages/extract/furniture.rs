//! Decides which elements are furniture: menus, comments, notices and the like.
//!
//! The markup's own hints are believed, except about an element that turns out to hold the page's text.

use crate::pages::html::{Block, BlockKind, Layout, Role};

/// A block counts as prose by what it has beyond this width, which labels and dates seldom reach.
const LABEL_WIDTH: f32 = 25.0;
/// Short blocks count a little, so that a page of lists and tables has a text too.
const SHORT_BLOCK_WORTH: f32 = 0.2;
/// Likely furniture with this share of the page's prose is the text after all.
const SHARE_OF_A_LAYOUT: f32 = 0.5;

#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Content,
    /// Only its headings and its prose belong to the text.
    Header,
    LikelyFurniture,
    Furniture,
}

impl Standing {
    pub fn is_furniture(self) -> bool {
        matches!(self, Standing::LikelyFurniture | Standing::Furniture)
    }
}

/// How much a block speaks for the text being around it.
pub fn prose_in(block: &Block) -> f32 {
    let unlinked = block.width - block.link_width;
    match block.kind {
        BlockKind::Code => SHORT_BLOCK_WORTH * unlinked,
        _ if block.link_share() > 0.6 => 0.0,
        _ => (unlinked - LABEL_WIDTH).max(SHORT_BLOCK_WORTH * unlinked),
    }
}

/// Sums a value of the blocks over each element. What a `sealed` element holds does not count for those
/// around it.
pub fn sum_by_element(
    layout: &Layout,
    value: impl Fn(&Block) -> f32,
    sealed: impl Fn(usize) -> bool,
) -> Vec<f32> {
    let mut sums = vec![0.0; layout.elements.len()];
    for block in &layout.blocks {
        sums[block.element] += value(block);
    }
    for (index, element) in layout.elements.iter().enumerate().skip(1).rev() {
        if !sealed(index) {
            sums[element.parent] += sums[index];
        }
    }
    sums
}

/// The standing of each element. Furniture passes its standing on to all that it holds.
pub fn standings(layout: &Layout) -> Vec<Standing> {
    let elements = &layout.elements;
    let all_prose = sum_by_element(layout, prose_in, |_| false);
    let titles = sum_by_element(layout, |block| f32::from(block.kind == BlockKind::Title), |_| false);
    let long_blocks = sum_by_element(layout, |block| f32::from(prose_in(block) > LABEL_WIDTH), |_| false);
    let mut holds_main = vec![false; elements.len()];
    for (index, element) in elements.iter().enumerate().skip(1).rev() {
        holds_main[index] |= element.role == Role::Main && all_prose[index] > 0.0;
        holds_main[element.parent] |= holds_main[index] && element.role != Role::Folded;
    }
    let is_sure_furniture = |index: usize| {
        let is_nearly_all = all_prose[index] > 0.8 * all_prose[0];
        match elements[index].role {
            Role::Furniture => !(holds_main[index] || is_nearly_all && titles[index] > 0.0),
            Role::Folded => !is_nearly_all,
            _ => false,
        }
    };
    let prose = sum_by_element(layout, prose_in, is_sure_furniture);

    let mut standings = vec![Standing::Content; elements.len()];
    let mut is_in_main = vec![!holds_main[0]; elements.len()];
    for (index, element) in elements.iter().enumerate().skip(1) {
        is_in_main[index] = is_in_main[element.parent] || element.role == Role::Main;
        // On a page with next to no text, even a menu has most of it.
        let has_substance = titles[index] > 0.0 || long_blocks[index] > 0.0;
        let has_most = prose[index] > SHARE_OF_A_LAYOUT * prose[0];
        let is_layout = holds_main[index] || is_in_main[index] && has_most && has_substance;
        standings[index] = match (standings[element.parent], element.role) {
            _ if is_sure_furniture(index) => Standing::Furniture,
            (outer, _) if outer.is_furniture() => outer,
            (_, Role::LikelyFurniture) if !is_layout => Standing::LikelyFurniture,
            (_, Role::Header) if !is_layout => Standing::Header,
            (outer, _) => outer,
        };
    }
    standings
}
