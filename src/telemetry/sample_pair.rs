//! The copy of a pair that a page can show, and a draw of a few such copies.

use std::sync::Arc;

use bitextd_core::language::LangTag;
use bitextd_core::record::{Flag, Pair, PairId, Reason};
use bitextd_core::weigh::host_of_pair;

use super::pair_facts::PairFacts;

/// No sentence is this long. It bounds what is held of a record that is one endless line.
const MAX_SIDE_BYTES: usize = 8 << 10;

#[derive(Clone, Debug, PartialEq)]
pub struct SampleSide {
    pub tag: LangTag,
    pub text: String,
    pub is_cut: bool,
}

#[derive(Clone, Debug)]
pub struct SamplePair {
    pub id: PairId,
    /// The source and the target.
    pub sides: [SampleSide; 2],
    /// The host of the first URL in the order of the language pair. It is empty if there is none.
    pub host: String,
    pub facts: PairFacts,
    pub reasons: Vec<Reason>,
    pub flags: Vec<Flag>,
}

impl SamplePair {
    pub fn of(pair: &Pair) -> Self {
        SamplePair::cut_to(pair, MAX_SIDE_BYTES)
    }

    /// With all of its text, however long that is.
    pub fn whole(pair: &Pair) -> Self {
        SamplePair::cut_to(pair, usize::MAX)
    }

    fn cut_to(pair: &Pair, max_bytes: usize) -> Self {
        let side = |tag, text: &str| SampleSide {
            tag,
            text: text[..text.floor_char_boundary(max_bytes)].to_owned(),
            is_cut: text.len() > max_bytes,
        };
        let [src_tag, tgt_tag] = pair.tags();
        SamplePair {
            id: pair.id,
            sides: [side(src_tag, &pair.src), side(tgt_tag, &pair.tgt)],
            host: host_of_pair(pair).into_owned(),
            facts: PairFacts::of(pair),
            reasons: pair.reasons.clone(),
            flags: pair.flags.clone(),
        }
    }

    /// About how much memory it takes.
    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + self.host.len() + self.sides.iter().map(|side| side.text.len()).sum::<usize>()
    }
}

/// The `COUNT` pairs with the lowest ids, which is a fair draw that repeats, and that seldom changes on a live page.
#[derive(Clone, Debug, Default)]
pub struct SampleDraw<const COUNT: usize>(Vec<Arc<SamplePair>>);

impl<const COUNT: usize> SampleDraw<COUNT> {
    /// Says whether the pair was drawn.
    pub fn offer(&mut self, sample: &Arc<SamplePair>) -> bool {
        match self.0.binary_search_by_key(&sample.id, |drawn| drawn.id) {
            Err(place) if place < COUNT => {
                self.0.truncate(COUNT - 1);
                self.0.insert(place, sample.clone());
                true
            }
            _ => false,
        }
    }

    pub fn samples(&self) -> impl Iterator<Item = &SamplePair> {
        self.0.iter().map(|sample| &**sample)
    }
}
