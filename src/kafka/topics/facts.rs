//! What tells a topic from one that was made anew, trimmed or grown. The journal's head records it.

use std::time::Duration;

use anyhow::Result;
use bitextd_core::weigh::{HeadNotes, HeadSummary};
use rdkafka::consumer::{BaseConsumer, Consumer};

use super::change::TopicChange;
use super::describe::describe_topics;
use crate::kafka::client::{ClientListener, Cluster};
use crate::kafka::halt::halt;
use crate::settings::Topic;

/// The topics that the journal's state is true of. It may itself come back from a copy.
const RECORDED_TOPICS: [Topic; 3] = [Topic::Scored, Topic::Weights, Topic::Candidates];
/// These must keep every record, and their partition count.
const OUTPUT_TOPICS: [Topic; 2] = [Topic::Scored, Topic::Weights];
/// A new topic takes a moment to reach every broker, so one is missing only after this many looks.
const LOOKS_FOR_A_MISSING_TOPIC: usize = 4;
const PAUSE_BETWEEN_LOOKS: Duration = Duration::from_secs(1);

const ID: &str = "id";
const PARTITIONS: &str = "partitions";
/// The sum of the first offsets of the topic's partitions.
const TRIMMED: &str = "trimmed";

/// Facts under names such as `scored.id`. A topic that does not exist has none.
#[derive(Clone, Debug, Default)]
pub struct TopicFacts(pub HeadNotes);

impl TopicFacts {
    pub fn id(&self, topic: Topic) -> Option<&str> {
        self.get(topic, ID)
    }

    pub fn exists(&self, topic: Topic) -> bool {
        self.get(topic, PARTITIONS).is_some()
    }

    /// The number of offsets that have been removed from the starts of the topic's partitions.
    pub fn trimmed_offsets(&self, topic: Topic) -> i64 {
        self.number(topic, TRIMMED).unwrap_or(0)
    }

    fn get(&self, topic: Topic, fact: &str) -> Option<&str> {
        self.0.get(&format!("{}.{fact}", topic.suffix())).map(String::as_str)
    }

    fn number(&self, topic: Topic, fact: &str) -> Option<i64> {
        self.get(topic, fact)?.parse().ok()
    }

    fn set(&mut self, topic: Topic, fact: &str, value: impl ToString) {
        self.0.insert(format!("{}.{fact}", topic.suffix()), value.to_string());
    }

    /// Compares these facts with those of a journal's head. What that does not record cannot have changed.
    pub fn changes_since_head(&self, notes: &HeadNotes) -> Vec<TopicChange> {
        self.changes_since(&TopicFacts(notes.clone()), &RECORDED_TOPICS)
    }

    fn changes_since(&self, earlier: &TopicFacts, topics: &[Topic]) -> Vec<TopicChange> {
        let mut changes = Vec::new();
        for &topic in topics {
            if earlier.exists(topic) && !self.exists(topic) {
                changes.push(TopicChange::Deleted(topic));
            } else if earlier.id(topic).zip(self.id(topic)).is_some_and(|(before, now)| before != now) {
                changes.push(TopicChange::Remade(topic));
            } else if OUTPUT_TOPICS.contains(&topic) {
                let trimmed = self.trimmed_offsets(topic) - earlier.trimmed_offsets(topic);
                changes.extend((trimmed > 0).then_some(TopicChange::Trimmed(topic, trimmed)));
                if let Some((before, now)) =
                    earlier.number(topic, PARTITIONS).zip(self.number(topic, PARTITIONS))
                    && now > before
                {
                    changes.push(TopicChange::Grown { topic, before, now });
                }
            }
        }
        changes
    }
}

/// Asks the brokers for [`TopicFacts`].
pub struct TopicInspector {
    cluster: Cluster,
    client: BaseConsumer<ClientListener>,
}

impl TopicInspector {
    pub fn new(cluster: &Cluster) -> Result<TopicInspector> {
        Ok(TopicInspector { cluster: cluster.clone(), client: cluster.metadata_client()? })
    }

    /// The client, for other requests that change nothing.
    pub fn client(&self) -> &BaseConsumer<ClientListener> {
        // The client's errors would pile up if it were never polled.
        while self.client.poll(Duration::ZERO).is_some() {}
        &self.client
    }

    /// Looks up every fact. A topic that is `expected` is looked for several times.
    pub fn facts(&self, expected: &[Topic]) -> Result<TopicFacts> {
        let mut facts = self.facts_from_metadata(expected)?;
        for topic in OUTPUT_TOPICS {
            if facts.exists(topic) {
                let (trimmed, _) = self.summed_watermarks(topic, &facts)?;
                facts.set(topic, TRIMMED, trimmed);
            }
        }
        Ok(facts)
    }

    /// Leaves out what was trimmed, and so needs no partition to have a leader.
    pub fn facts_from_metadata(&self, expected: &[Topic]) -> Result<TopicFacts> {
        let topics = [&RECORDED_TOPICS[..], &[Topic::Journal]].concat();
        let names: Vec<_> = topics.iter().map(|topic| self.cluster.topic_name(*topic)).collect();
        let mut looks = 0;
        loop {
            let request = |timeout| describe_topics(self.client().client(), &names, timeout);
            let found = self.cluster.retry("describe the topics", request)?;
            let mut facts = TopicFacts::default();
            for (&topic, name) in topics.iter().zip(&names) {
                let Some(description) = found.get(name) else { continue };
                facts.set(topic, PARTITIONS, description.partitions);
                if let Some(id) = &description.id {
                    facts.set(topic, ID, id);
                }
            }
            looks += 1;
            if looks == LOOKS_FOR_A_MISSING_TOPIC || expected.iter().all(|topic| facts.exists(*topic)) {
                return Ok(facts);
            }
            std::thread::sleep(PAUSE_BETWEEN_LOOKS);
        }
    }

    /// Gives the present facts, and how the topics differ from what the heads say of them. The heads must
    /// have been read before the call.
    pub fn compare_with_heads(&self, heads: &[&HeadSummary]) -> Result<(TopicFacts, Vec<TopicChange>)> {
        let recorded = |topic: &Topic| heads.iter().any(|head| TopicFacts(head.notes.clone()).exists(*topic));
        let facts = self.facts(&RECORDED_TOPICS.into_iter().filter(recorded).collect::<Vec<_>>())?;
        let mut changes = Vec::new();
        for change in heads.iter().flat_map(|head| facts.changes_since_head(&head.notes)) {
            if !changes.contains(&change) {
                changes.push(change);
            }
        }
        // Where there is no id, the heads' counts still show a topic that has started again at 0.
        let has_no_ids = |head: &&&HeadSummary| TopicFacts(head.notes.clone()).id(Topic::Scored).is_none();
        let sum =
            |count: fn(&HeadSummary) -> i64| heads.iter().filter(has_no_ids).map(|head| count(head)).sum();
        let least_offsets: [(Topic, i64); 3] = [
            (Topic::Scored, sum(|head| head.published_pairs as i64)),
            (Topic::Weights, sum(|head| head.revisions as i64)),
            (Topic::Candidates, sum(|head| head.next_offset)),
        ];
        for (topic, least) in least_offsets {
            if least > 0 && self.summed_watermarks(topic, &facts)?.1 < least {
                changes.push(TopicChange::TooShort(topic));
            }
        }
        Ok((facts, changes))
    }

    /// Sums the first offsets of the topic's partitions, and their ends.
    fn summed_watermarks(&self, topic: Topic, facts: &TopicFacts) -> Result<(i64, i64)> {
        let name = self.cluster.topic_name(topic);
        let mut sums = (0, 0);
        for partition in 0..facts.number(topic, PARTITIONS).unwrap_or(0) as i32 {
            let request = |timeout| self.client.fetch_watermarks(&name, partition, timeout);
            let (first, end) =
                self.cluster.retry(&format!("find the start of {name}/{partition}"), request)?;
            sums = (sums.0 + first, sums.1 + end);
        }
        Ok(sums)
    }
}

/// The topics that a running daemon cannot do without.
pub const WATCHED_TOPICS: [Topic; 4] = [Topic::Scored, Topic::Weights, Topic::Candidates, Topic::Journal];

/// Halts if the topics are no longer as a running daemon found them at its start.
pub fn check_unchanged(cluster: &Cluster, at_start: &TopicFacts, now: &TopicFacts) -> Result<()> {
    match now.changes_since(at_start, &WATCHED_TOPICS).first() {
        Some(change) => halt!("{}", change.describe_with_remedy(&cluster.topics)),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn facts(pairs: &[(&str, &str)]) -> TopicFacts {
        TopicFacts(pairs.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect())
    }

    #[test]
    fn each_change_to_a_recorded_topic_is_told_from_the_others() {
        let recorded = [("scored.id", "a"), ("scored.partitions", "2"), ("scored.trimmed", "5")];
        let changes = |changed: &[(&str, &str)]| {
            facts(&[&recorded, changed].concat()).changes_since_head(&facts(&recorded).0)
        };
        assert_eq!(changes(&[]), []);
        assert_eq!(changes(&[("scored.id", "b")]), [TopicChange::Remade(Topic::Scored)]);
        assert_eq!(changes(&[("scored.trimmed", "8")]), [TopicChange::Trimmed(Topic::Scored, 3)]);
        let grown = TopicChange::Grown { topic: Topic::Scored, before: 2, now: 3 };
        assert_eq!(changes(&[("scored.partitions", "3")]), [grown]);
        assert_eq!(facts(&[]).changes_since_head(&facts(&recorded).0), [TopicChange::Deleted(Topic::Scored)]);
    }

    #[test]
    fn a_head_with_no_facts_takes_the_topics_that_it_finds() {
        let found = facts(&[("scored.id", "a"), ("scored.partitions", "2"), ("scored.trimmed", "0")]);
        assert_eq!(found.changes_since_head(&HeadNotes::new()), []);
    }
}
