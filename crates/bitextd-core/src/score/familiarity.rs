//! Shares a bounded number of places among language pairs, so that junk codes cannot lock real pairs out.
//!
//! ISO 639 has thousands of valid codes, and a crawler's language detector may give any of them. So a
//! language pair competes only with those that bitextd knows at least as well.

use crate::language::LangPair;
use crate::models::lexicon::Lexicon;
use crate::models::store::Store;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Familiarity {
    /// Of one of the languages nothing is known but its code.
    CodeOnly,
    BothHaveProfiles,
    BuiltinLexicon,
}

impl Familiarity {
    fn of(langs: LangPair) -> Familiarity {
        if !langs.first.has_own_profile() || !langs.second.has_own_profile() {
            return Familiarity::CodeOnly;
        }
        let codes = (langs.first.as_str(), langs.second.as_str());
        if Store::builtin().labels::<Lexicon>().any(|label| label.split_once('-') == Some(codes)) {
            return Familiarity::BuiltinLexicon;
        }
        Familiarity::BothHaveProfiles
    }
}

/// Says whether `newcomer` may join the language pairs that hold a place. At most `limit` of each
/// familiarity ever do.
pub fn has_place_for(newcomer: LangPair, holders: impl IntoIterator<Item = LangPair>, limit: usize) -> bool {
    let familiarity = Familiarity::of(newcomer);
    holders.into_iter().filter(|holder| Familiarity::of(*holder) >= familiarity).count() < limit
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_language_pair_is_never_refused_for_the_sake_of_less_familiar_ones() {
        let mut holders = Vec::new();
        let arrivals = "aaa-en aab-en aac-en da-fi bg-th ko-uk zh-en de-en fr-en aad-en";
        for langs in arrivals.split(' ').map(|label| label.parse().unwrap()) {
            if has_place_for(langs, holders.iter().copied(), 2) {
                holders.push(langs);
            }
        }
        let labels: Vec<_> = holders.iter().map(LangPair::to_string).collect();
        assert_eq!(labels, ["aaa-en", "aab-en", "da-fi", "bg-th", "zh-en", "de-en"]);
    }
}
