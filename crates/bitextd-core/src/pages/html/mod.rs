//! Reads HTML into a [`Layout`]: the blocks of text that a reader sees, and the boxes around them.
//!
//! The tokens are those of the HTML standard, from `html5gum`. The tree is simpler than a browser's, so that
//! each token costs the same however deep or broken the page is.

mod builder;
mod layout;
mod open_elements;
mod reader;
mod roles;
mod start_tag;
mod tag;

pub use layout::{Block, BlockKind, Element, Layout};
pub use reader::read_html;
pub use roles::Role;
pub use tag::Tag;
