//! The shapes of bead that are counted apart.

use bitextd_core::record::Pair;

/// How many sentences a pair has on each side, in the order of its language pair.
#[derive(Clone, Copy, Debug, PartialEq, strum::EnumCount, strum::VariantNames)]
pub enum BeadType {
    #[strum(serialize = "1-1")]
    OneToOne,
    #[strum(serialize = "1-0")]
    OneToNone,
    #[strum(serialize = "0-1")]
    NoneToOne,
    #[strum(serialize = "2-1")]
    TwoToOne,
    #[strum(serialize = "1-2")]
    OneToTwo,
    #[strum(serialize = "2-2")]
    TwoToTwo,
    #[strum(serialize = "3-1")]
    ThreeToOne,
    #[strum(serialize = "1-3")]
    OneToThree,
    #[strum(serialize = "other")]
    Other,
}

impl BeadType {
    pub fn of(pair: &Pair) -> Self {
        match pair.langs().order(pair.src_lang, pair.src_sents.len(), pair.tgt_sents.len()) {
            (1, 1) => BeadType::OneToOne,
            (1, 0) => BeadType::OneToNone,
            (0, 1) => BeadType::NoneToOne,
            (2, 1) => BeadType::TwoToOne,
            (1, 2) => BeadType::OneToTwo,
            (2, 2) => BeadType::TwoToTwo,
            (3, 1) => BeadType::ThreeToOne,
            (1, 3) => BeadType::OneToThree,
            _ => BeadType::Other,
        }
    }
}
