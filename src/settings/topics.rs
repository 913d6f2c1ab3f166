//! The `[topics]` section, and the names that it gives the topics.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Topic {
    Raw,
    Candidates,
    Journal,
    Scored,
    Weights,
    Rejected,
    Dead,
    Models,
    Pages,
    Extracted,
    Held,
    Unpaired,
}

impl Topic {
    /// Every topic, in the order of the enum.
    pub const ALL: [Topic; Topic::VARIANTS.len()] = *Topic::VARIANTS.first_chunk().unwrap();

    /// The topics that every deployment has.
    pub const OF_PAIRS: &[Topic] = Topic::ALL.split_at(Topic::Pages as usize).0;

    /// The topics that only the pair role needs.
    pub const OF_PAGES: &[Topic] = Topic::ALL.split_at(Topic::Pages as usize).1;

    /// The part of the topic's name that follows the prefix.
    pub fn suffix(self) -> &'static str {
        self.into()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TopicSettings {
    pub prefix: String,
    /// The name of the input topic. If this is unset, it is `PREFIX.raw`.
    pub raw: Option<String>,
    /// The name of the topic of pages. If this is unset, it is `PREFIX.pages`.
    pub pages: Option<String>,
    // The rest is used only when a topic is created.
    pub raw_partitions: i32,
    pub partitions: i32,
    /// If this is unset, it is 3, or the number of brokers if that is less.
    pub replicas: Option<i32>,
}

impl Default for TopicSettings {
    fn default() -> Self {
        TopicSettings {
            prefix: "bitext".into(),
            raw: None,
            pages: None,
            raw_partitions: 1,
            partitions: 4,
            replicas: None,
        }
    }
}

impl TopicSettings {
    pub fn check(&self) -> Result<(), String> {
        for (key, name, max_length) in [
            ("prefix", Some(&self.prefix), 200),
            ("raw", self.raw.as_ref(), 249),
            ("pages", self.pages.as_ref(), 249),
        ] {
            let Some(name) = name else { continue };
            let is_legal = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte));
            if !is_legal || !(1..=max_length).contains(&name.len()) {
                return Err(format!(
                    "topics.{key} must be 1 to {max_length} ASCII letters, digits, . _ or -"
                ));
            }
        }
        let raw = self.name(Topic::Raw);
        if Topic::OF_PAIRS.iter().any(|topic| *topic != Topic::Raw && self.name(*topic) == raw) {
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

    /// Only what takes pages checks this, since a deployment with none may call its input `PREFIX.pages`.
    pub fn check_for_pages(&self) -> Result<(), String> {
        for &topic in Topic::OF_PAGES {
            let name = self.name(topic);
            if let Some(other) =
                Topic::ALL.into_iter().find(|other| *other != topic && self.name(*other) == name)
            {
                let both = format!("{} and {}", topic.suffix(), other.suffix());
                return Err(format!(
                    "{name} cannot be the topic of both {both}: change topics.pages or topics.raw"
                ));
            }
        }
        Ok(())
    }

    pub fn name(&self, topic: Topic) -> String {
        match (topic, &self.raw, &self.pages) {
            (Topic::Raw, Some(name), _) | (Topic::Pages, _, Some(name)) => name.clone(),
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
