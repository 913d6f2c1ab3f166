//! The fields of a signature. Waiting pages are stored with it, so a change here is a change of format.

use serde::{Deserialize, Serialize};

use crate::language::{Lang, LangTag};
use crate::pages::html::BlockKind;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Signature {
    pub tag: LangTag,
    /// The share of the text that is in that language.
    pub language_share: f32,

    /// The URL in its plain form.
    pub address: String,
    /// A hash of the URL without the parts that name the page's language.
    pub neutral_key: u64,
    /// The languages that the URL names.
    pub named_languages: Vec<Lang>,
    /// The keys of the pages that this one offers as its versions in other languages.
    pub alternates: Vec<u64>,

    pub text_hash: u64,
    /// The length of the main text, in Latin letters.
    pub width: f32,
    /// The hash and the width of each paragraph in the page's language, if the page is short enough to be a stub.
    pub short_text: Vec<(u32, u16)>,
    /// Whether its words could be put into English.
    pub has_lexicon: bool,
    /// The sorted hashes of its most telling terms: English stems, names, numbers and landmarks of the markup.
    pub terms: Vec<u32>,
    /// A weight for each term, of which the greatest is 255.
    pub term_weights: Vec<u8>,
    /// The direction of the sum of its word vectors, at length 127.
    pub meaning: Vec<i8>,
    /// Its first blocks, in order.
    pub outline: Vec<OutlineEntry>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct OutlineEntry {
    pub kind: BlockKind,
    pub width: u16,
}

impl Signature {
    /// The language of the folder or the host that the page lies in, if that is another than its own.
    pub fn misplaced_under(&self) -> Option<Lang> {
        self.named_languages.first().copied().filter(|_| !self.named_languages.contains(&self.tag.lang))
    }
}
