//! Tags and unlabelled dependency trees.

use crate::lang::Lang;
use crate::text::Words;

pub struct Parser {}

pub struct Tree {
    /// 0-based; -1 for the one root.
    pub heads: Vec<i32>,
}

impl Parser {
    pub fn builtin(_lang: Lang) -> Option<&'static Parser> {
        None
    }

    pub fn parse(&self, words: &Words) -> Tree {
        Tree { heads: (-1..).take(words.len()).collect() }
    }
}
