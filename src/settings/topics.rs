//! The `[topics]` section, and the names that it gives the topics.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Raw,
    Candidates,
    Journal,
    Scored,
    Weights,
    Rejected,
    Dead,
    Models,
}

impl Topic {
    pub const ALL: [Topic; 8] = {
        use Topic::*;
        [Raw, Candidates, Journal, Scored, Weights, Rejected, Dead, Models]
    };

    pub fn suffix(self) -> &'static str {
        ["raw", "candidates", "journal", "scored", "weights", "rejected", "dead", "models"][self as usize]
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TopicSettings {
    pub prefix: String,
    /// The input topic. Unset: `PREFIX.raw`.
    pub raw: Option<String>,
    // The rest is used only when a topic is created.
    pub raw_partitions: i32,
    pub partitions: i32,
    /// Unset: 3, or the number of brokers if that is less.
    pub replicas: Option<i32>,
}

impl Default for TopicSettings {
    fn default() -> Self {
        TopicSettings { prefix: "bitext".into(), raw: None, raw_partitions: 1, partitions: 4, replicas: None }
    }
}

impl TopicSettings {
    pub fn check(&self) -> Result<(), String> {
        for (key, name, longest) in [("prefix", Some(&self.prefix), 200), ("raw", self.raw.as_ref(), 249)] {
            let Some(name) = name else { continue };
            let legal = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte));
            if !legal || !(1..=longest).contains(&name.len()) {
                return Err(format!("topics.{key} must be 1 to {longest} ASCII letters, digits, . _ or -"));
            }
        }
        let raw = self.name(Topic::Raw);
        if Topic::ALL.iter().any(|topic| *topic != Topic::Raw && self.name(*topic) == raw) {
            return Err(format!("topics.raw cannot be {raw}, which bitextd writes to"));
        }
        let counts = [
            ("raw_partitions", self.raw_partitions),
            ("partitions", self.partitions),
            ("replicas", self.replicas.unwrap_or(1)),
        ];
        match counts.iter().find(|(_, count)| !(1..=10_000).contains(count)) {
            Some((key, _)) => Err(format!("topics.{key} must be from 1 to 10000")),
            None => Ok(()),
        }
    }

    pub fn name(&self, topic: Topic) -> String {
        match &self.raw {
            Some(raw) if topic == Topic::Raw => raw.clone(),
            _ => format!("{}.{}", self.prefix, topic.suffix()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_that_kafka_would_refuse_or_an_input_that_is_an_output_is_an_error() {
        let check = |prefix: &str, raw: Option<&str>| {
            TopicSettings { prefix: prefix.into(), raw: raw.map(Into::into), ..TopicSettings::default() }
                .check()
        };
        assert_eq!(check("crawl-2", Some("bitext.raw")), Ok(()));
        assert!(check("", None).is_err());
        assert!(check("a b", None).is_err());
        assert!(check("a", Some("^.*")).is_err());
        assert!(check("a", Some("a.scored")).unwrap_err().contains("writes to"));
    }
}
