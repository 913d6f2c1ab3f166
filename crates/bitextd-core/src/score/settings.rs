//! The sections of the settings that scoring reads, gathered in one value.

use std::sync::Arc;

use super::filter::screening::BlockLists;
use super::{align, domain, filter};
use crate::learn;
use crate::models::{lexicon, store};
use crate::record::Limits;

#[derive(Clone, Debug)]
pub struct Settings {
    pub align: align::Settings,
    pub domain: domain::Settings,
    pub filter: filter::Settings,
    /// What the files of `filter.blocked_words` and `filter.blocked_sites` hold, once they have been read.
    pub block_lists: Arc<BlockLists>,
    pub learn: learn::Settings,
    pub lexicon: lexicon::Settings,
    pub limits: Limits,
    pub models: store::Settings,
    /// The most tokens on either side of a phrase pair.
    pub phrase_length: usize,
    /// Whether each pair also gets its tokens, trees, links, features and phrases.
    pub explain: bool,
}
