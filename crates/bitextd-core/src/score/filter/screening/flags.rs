//! Gives a pair its flags.

use super::{adult, personal_data};
use crate::record::{Flag, Pair};
use crate::score::filter::terms::SideTerms;
use crate::text::Words;

pub fn flags_of(sides: &[SideTerms; 2]) -> Vec<Flag> {
    let checks =
        [(Flag::PersonalData, sides.iter().any(personal_data::is_in)), (Flag::Adult, adult::is_in(sides))];
    checks.into_iter().filter_map(|(flag, is_raised)| is_raised.then_some(flag)).collect()
}

/// For a stored pair, which may be from a release that gave no flags.
pub fn flags_of_pair(pair: &Pair) -> Vec<Flag> {
    let [src_tag, tgt_tag] = pair.tags();
    let src = Words::new(&pair.src, pair.src_lang);
    let tgt = Words::new(&pair.tgt, pair.tgt_lang);
    flags_of(&[SideTerms::of(&src, src_tag), SideTerms::of(&tgt, tgt_tag)])
}
