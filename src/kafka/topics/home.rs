//! Which partition holds the state of a language pair.

use anyhow::Result;
use bitextd_core::language::LangPair;

use crate::kafka::client::{Cluster, TopicLayout};
use crate::kafka::halt::halt;
use crate::settings::Topic;

/// What to do when the partition count of `candidates` has changed.
pub const REPARTITION_ADVICE: &str = "That count fixes where each language pair's state lives, and Kafka cannot take \
    partitions away again. Replay the input into a new topics.prefix, as docs/delivery.md describes";

/// The partition of `candidates` and of `journal` that holds a language pair. Stored state depends
/// on it, so it can never change. The sum of the letters is a poor hash, but it keeps Chinese-, German-
/// and French-English apart in four partitions.
pub fn home_partition(langs: LangPair, partitions: i32) -> i32 {
    let letters = langs.first.as_str().bytes().chain(langs.second.as_str().bytes());
    (letters.map(u32::from).sum::<u32>() % partitions as u32) as i32
}

/// Halts unless `candidates` still has as many partitions as it had `before`.
pub fn check_partition_count(cluster: &Cluster, before: i32, layout: &TopicLayout) -> Result<()> {
    let now = layout.partitions(Topic::Candidates);
    if before != now {
        let name = cluster.topic_name(Topic::Candidates);
        halt!("{name} had {before} partitions and now has {now}. {REPARTITION_ADVICE}");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_language_pair_keeps_its_partition_in_every_release() {
        let homes =
            ["zh-en", "de-en", "fr-en", "de-fr"].map(|label| home_partition(label.parse().unwrap(), 4));
        assert_eq!(homes, [1, 0, 3, 1]);
    }
}
