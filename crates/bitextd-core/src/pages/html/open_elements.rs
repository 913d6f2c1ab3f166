//! The stack of elements that are open, and the end tags that HTML lets a page leave out.

use hashbrown::HashMap;

use super::layout::BlockKind;
use super::tag::Tag;

/// What holds for the text inside an element. A child starts from that of its parent.
#[derive(Clone, Copy)]
pub struct Surroundings {
    /// The innermost block element, by its index in the layout.
    pub element: usize,
    pub kind: BlockKind,
    pub is_unread: bool,
    pub is_link: bool,
    /// Inline furniture, such as a credit, ends where a block starts.
    pub is_inline_furniture: bool,
    pub is_code: bool,
}

pub struct OpenElement {
    name: u64,
    tag: Tag,
    pub inside: Surroundings,
    innermost: Innermost,
}

/// The depths of the innermost open elements of some kinds. They are 0 where there is none.
#[derive(Clone, Copy, Default)]
struct Innermost {
    block: usize,
    /// A list or a table hides the items outside it.
    item: usize,
    table: usize,
    row: usize,
    cell: usize,
}

/// An element's depth is its index. The page itself is at 0, and is never closed.
pub struct OpenElements {
    stack: Vec<OpenElement>,
    /// For the hash of each name, the depths at which it is open.
    depths_by_name: HashMap<u64, Vec<usize>>,
}

impl OpenElements {
    pub fn new() -> Self {
        let kind = BlockKind::Paragraph;
        let inside = Surroundings {
            element: 0,
            kind,
            is_unread: false,
            is_link: false,
            is_inline_furniture: false,
            is_code: false,
        };
        let page = OpenElement { name: 0, tag: Tag::Container, inside, innermost: Innermost::default() };
        OpenElements { stack: vec![page], depths_by_name: HashMap::new() }
    }

    pub fn depth(&self) -> usize {
        self.stack.len() - 1
    }

    pub fn top(&self) -> &OpenElement {
        &self.stack[self.depth()]
    }

    pub fn push(&mut self, name: u64, tag: Tag, inside: Surroundings) {
        let depth = self.stack.len();
        let mut innermost = self.top().innermost;
        match tag {
            Tag::Table => innermost = Innermost { table: depth, ..Innermost::default() },
            Tag::Row => innermost.row = depth,
            Tag::Cell => innermost.cell = depth,
            Tag::List => innermost.item = 0,
            Tag::Item => innermost.item = depth,
            _ => {}
        }
        if tag.is_block() {
            innermost.block = depth;
        }
        self.depths_by_name.entry(name).or_default().push(depth);
        self.stack.push(OpenElement { name, tag, inside, innermost });
    }

    /// Closes the innermost element, unless that is less deep than `depth`.
    pub fn pop_from(&mut self, depth: usize) -> Option<OpenElement> {
        if self.depth() < depth.max(1) {
            return None;
        }
        let closed = self.stack.pop()?;
        self.depths_by_name.get_mut(&closed.name)?.pop();
        Some(closed)
    }

    /// The depth of the element that ends where one of this kind starts, as an item does at the next item.
    pub fn ended_by_start_of(&self, name: u64, tag: Tag) -> Option<usize> {
        let Innermost { block, item, row, cell, .. } = self.top().innermost;
        let is_heading = |tag| matches!(tag, Tag::Title | Tag::Heading);
        let block_tag = self.stack[block].tag;
        let depth = match tag {
            Tag::Item if item > 0 => item,
            Tag::Row if row > 0 => row,
            Tag::Row | Tag::Cell if cell > 0 => cell,
            Tag::Link => self.depth_of(name).filter(|depth| *depth > block)?,
            _ if tag.is_block() && block_tag == Tag::Paragraph && !self.top().inside.is_unread => block,
            _ if is_heading(tag) && is_heading(block_tag) => block,
            _ => return None,
        };
        Some(depth)
    }

    /// The depth of the element that an end tag closes. A stray one closes nothing.
    pub fn ended_by_end_of(&self, name: u64, tag: Tag) -> Option<usize> {
        let Innermost { block, table, .. } = self.top().innermost;
        match tag {
            // Any rank's end tag closes a heading.
            Tag::Title | Tag::Heading if matches!(self.stack[block].tag, Tag::Title | Tag::Heading) => {
                Some(block)
            }
            Tag::Unread => self.depth_of(name),
            _ => self.depth_of(name).filter(|depth| *depth >= table),
        }
    }

    fn depth_of(&self, name: u64) -> Option<usize> {
        self.depths_by_name.get(&name)?.last().copied()
    }
}
