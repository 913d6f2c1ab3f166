//! What can happen to a topic behind the daemon's back, with what it costs and the remedy.

use crate::kafka::acceptance::Acceptance;
use crate::settings::{Topic, TopicSettings};

const REPLAY: &str = "replay the input into a new topics.prefix, as docs/delivery.md describes";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TopicChange {
    Deleted(Topic),
    /// It has another id.
    Remade(Topic),
    /// No id was recorded, but it has fewer offsets than the journal has counted.
    TooShort(Topic),
    /// This many offsets have been removed from the starts of its partitions.
    Trimmed(Topic, i64),
    Grown {
        topic: Topic,
        before: i64,
        now: i64,
    },
}

impl TopicChange {
    pub fn acceptance(self) -> Acceptance {
        match self {
            TopicChange::Deleted(_) | TopicChange::Remade(_) | TopicChange::TooShort(_) => {
                Acceptance::NewTopics
            }
            TopicChange::Trimmed(..) => Acceptance::TrimmedTopics,
            TopicChange::Grown { .. } => Acceptance::MorePartitions,
        }
    }

    /// Says what has happened, and what follows from it.
    pub fn describe(self, topics: &TopicSettings) -> String {
        let (topic, what) = match self {
            TopicChange::Deleted(topic) => (topic, "was deleted".to_owned()),
            TopicChange::Remade(topic) | TopicChange::TooShort(topic) => {
                (topic, "was deleted and made anew".to_owned())
            }
            TopicChange::Trimmed(topic, offsets) => {
                (topic, format!("has lost {offsets} offsets to retention or a deletion of records"))
            }
            TopicChange::Grown { topic, before, now } => {
                return format!(
                    "{} had {before} partitions and now has {now}, so a pair and its later weights lie in \
                     different partitions, and a join by partition misses them",
                    topics.name(topic)
                );
            }
        };
        let consequence = match topic {
            Topic::Scored => {
                "published pairs are gone, and would be dropped as duplicates if they came again"
            }
            Topic::Weights => "withdrawn pairs would come back in exports, and weights would be out of date",
            Topic::Candidates => "pairs and withdrawals that waited in it are gone",
            _ => "what it held is gone",
        };
        format!("{} {what}, so {consequence}", topics.name(topic))
    }

    pub fn describe_with_remedy(self, topics: &TopicSettings) -> String {
        let run_once = format!("run the daemon once with `--accept {}`", self.acceptance());
        let remedy = match self.acceptance() {
            Acceptance::NewTopics => format!("Bring it back from a whole copy and {run_once}, or {REPLAY}"),
            Acceptance::MorePartitions => format!(
                "If no consumer joins them so (`export` does not), give scored and weights the same count and \
                 {run_once}. Otherwise {REPLAY}"
            ),
            _ => format!("To do without what is lost, {run_once}. Otherwise {REPLAY}"),
        };
        format!("{}. {remedy}", self.describe(topics))
    }
}
