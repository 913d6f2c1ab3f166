//! The universal part-of-speech tags of Universal Dependencies, version 2.

use strum::{EnumString, IntoStaticStr, VariantArray};

/// Model files store weights in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "UPPERCASE")]
pub enum Tag {
    Adj,
    Adp,
    Adv,
    Aux,
    Cconj,
    Det,
    Intj,
    Noun,
    Num,
    Part,
    Pron,
    Propn,
    Punct,
    Sconj,
    Sym,
    Verb,
    X,
}

pub const TAG_COUNT: usize = Tag::ALL.len();

impl Tag {
    pub const ALL: &[Tag] = Tag::VARIANTS;

    /// The tag as CoNLL-U spells it.
    pub fn name(self) -> &'static str {
        self.into()
    }
}
