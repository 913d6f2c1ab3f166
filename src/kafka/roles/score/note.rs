//! The note that the score role stores with each of its input offsets.

use std::collections::BTreeSet;
use std::fmt;

use bitextd_core::language::LangPair;

use crate::kafka::client::TopicLayout;
use crate::kafka::topics::facts::TopicFacts;
use crate::settings::Topic;

/// What is stored with each input offset, and so commits with it: `2 PARTITIONS zh-en de-en … id=ID`.
/// A later version may add to the end, but keeps these.
#[derive(Debug, PartialEq)]
pub struct OffsetNote {
    /// The partition count of `candidates`.
    pub partitions: i32,
    /// The language pairs that have been admitted under `limits.language_pairs`.
    pub language_pairs: Vec<LangPair>,
    /// The id of `candidates`. Version 1 had none, and neither has an old broker.
    pub candidates_id: Option<String>,
}

impl OffsetNote {
    /// The broker's `offset.metadata.max.bytes` is 4096 by default.
    const MAX_LANGUAGE_PAIRS: usize = 500;

    pub fn new(layout: &TopicLayout, facts: &TopicFacts, language_pairs: &BTreeSet<LangPair>) -> OffsetNote {
        let language_pairs = language_pairs.iter().copied().take(OffsetNote::MAX_LANGUAGE_PAIRS).collect();
        let candidates_id = facts.id(Topic::Candidates).map(str::to_owned);
        OffsetNote { partitions: layout.partitions(Topic::Candidates), language_pairs, candidates_id }
    }

    /// Returns `None` for an offset that an operator has set.
    pub fn parse(text: &str) -> Option<OffsetNote> {
        let mut words = text.split(' ');
        let _version: u32 = words.next()?.parse().ok()?;
        let partitions = words.next()?.parse().ok()?;
        let language_pairs = words.clone().map_while(|word| word.parse().ok()).collect();
        let candidates_id = words.find_map(|word| word.strip_prefix("id=")).map(str::to_owned);
        Some(OffsetNote { partitions, language_pairs, candidates_id })
    }
}

impl fmt::Display for OffsetNote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "2 {}", self.partitions)?;
        self.language_pairs.iter().try_for_each(|langs| write!(f, " {langs}"))?;
        self.candidates_id.iter().try_for_each(|id| write!(f, " id={id}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_reads_back_also_with_a_later_releases_additions() {
        let note = OffsetNote::new(
            &TopicLayout::uniform(4, 0),
            &TopicFacts([("candidates.id".into(), "7f".into())].into()),
            &["zh-en", "de-fr"].map(|label| label.parse().unwrap()).into(),
        );
        assert_eq!(note.to_string(), "2 4 de-fr zh-en id=7f");
        assert_eq!(OffsetNote::parse("1 4 de-fr zh-en").unwrap().language_pairs, note.language_pairs);
        assert_eq!(OffsetNote::parse("3 4 de-fr zh-en id=7f model=7"), Some(note));
        assert_eq!(OffsetNote::parse(""), None);
    }
}
