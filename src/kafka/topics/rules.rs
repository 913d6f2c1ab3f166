//! The settings that each topic needs for the delivery promise to hold.

use std::collections::HashMap;
use std::time::Duration;

use anyhow::Result;

use crate::kafka::halt::halt;
use crate::settings::Topic;

const DAY_MS: &str = "86400000";
/// A dead letter's headers must fit.
const MIN_MESSAGE_BYTES: usize = 1024;
/// An export must be able to read all of `weights` in this time.
const LEAST_COMPACTION_LAG: Duration = Duration::from_secs(3600);

pub fn settings_at_creation(topic: Topic, replicas: i32) -> Vec<(&'static str, &'static str)> {
    let for_ever = [("retention.ms", "-1"), ("retention.bytes", "-1")];
    let mut settings = vec![("unclean.leader.election.enable", "false")];
    settings.push(("min.insync.replicas", if replicas >= 3 { "2" } else { "1" }));
    settings.push(("cleanup.policy", if is_keyed_state(topic) { "compact" } else { "delete" }));
    match topic {
        Topic::Raw | Topic::Pages | Topic::Scored => settings.extend(for_ever),
        Topic::Candidates => settings.extend([("retention.ms", "1209600000"), ("retention.bytes", "-1")]),
        // This is twice the longest that a page can wait.
        Topic::Extracted => settings.extend([("retention.ms", "2419200000"), ("retention.bytes", "-1")]),
        // The segment that is being written is never compacted.
        Topic::Journal | Topic::Held => {
            settings.extend([("segment.bytes", "134217728"), ("segment.ms", DAY_MS)])
        }
        // While an export reads up to its frozen offsets, no later revision may displace an earlier one.
        Topic::Weights => {
            settings.extend([("segment.bytes", "134217728"), ("min.compaction.lag.ms", DAY_MS)])
        }
        Topic::Rejected | Topic::Dead | Topic::Models | Topic::Unpaired => {}
    }
    if is_keyed_state(topic) {
        settings.extend(for_ever);
    }
    settings
}

/// Says whether the topic holds state by key, which must be compacted and never expire.
fn is_keyed_state(topic: Topic) -> bool {
    matches!(topic, Topic::Journal | Topic::Weights | Topic::Models | Topic::Held)
}

/// How long a record stays before it can displace an earlier one. A topic that is not compacted has none.
pub fn compaction_lag(settings: &HashMap<String, String>) -> Option<Duration> {
    let lag = settings.get("min.compaction.lag.ms").and_then(|milliseconds| milliseconds.parse().ok());
    settings.get("cleanup.policy")?.contains("compact").then(|| Duration::from_millis(lag.unwrap_or(0)))
}

/// Halts at a setting that would break the promise, and returns advice on those that weaken it.
pub fn check_topic_settings(
    topic: Topic,
    name: &str,
    settings: &HashMap<String, String>,
    replicas: usize,
) -> Result<Vec<String>> {
    let value_of = |setting: &str| settings.get(setting).map_or("", String::as_str);
    let policy = value_of("cleanup.policy");
    let mut faults = Vec::new();
    let mut advice = Vec::new();
    let remedy = |setting: &str, wanted: &str, why: &str| {
        format!("{name} has {setting}={}, so {why}: set {setting}={wanted} on the topic", value_of(setting))
    };
    if policy.contains("delete") {
        let bound =
            ["retention.ms", "retention.bytes"].into_iter().find(|bound| !value_of(bound).starts_with('-'));
        match (bound, topic) {
            (Some(_), _) if is_keyed_state(topic) => {
                faults.push(remedy("cleanup.policy", "compact", "its records would expire"))
            }
            (Some(bound), Topic::Scored) => faults.push(remedy(bound, "-1", "its records would expire")),
            _ => {}
        }
    }
    match (policy.contains("compact"), topic) {
        (
            true,
            Topic::Raw
            | Topic::Candidates
            | Topic::Rejected
            | Topic::Dead
            | Topic::Pages
            | Topic::Extracted
            | Topic::Unpaired,
        ) => faults.push(remedy("cleanup.policy", "delete", "records that share a key would be lost")),
        (false, Topic::Journal | Topic::Weights | Topic::Held) => {
            advice.push(remedy("cleanup.policy", "compact", "it grows for ever"))
        }
        _ => {}
    }
    if topic == Topic::Weights && compaction_lag(settings).is_some_and(|lag| lag < LEAST_COMPACTION_LAG) {
        let why = "compaction can take a weight away while an export reads up to it";
        advice.push(remedy("min.compaction.lag.ms", DAY_MS, why));
    }
    if value_of("unclean.leader.election.enable") == "true" {
        faults.push(remedy("unclean.leader.election.enable", "false", "committed records can be lost"));
    }
    if value_of("max.message.bytes").parse().is_ok_and(|limit: usize| limit < MIN_MESSAGE_BYTES) {
        faults.push(remedy("max.message.bytes", "1048588", "hardly a record fits"));
    }
    if replicas >= 3 && value_of("min.insync.replicas") == "1" {
        advice.push(remedy("min.insync.replicas", "2", "a commit may rest on one disk"));
    }
    // The input may be someone else's topic, and the promise starts at what can be read from it.
    if matches!(topic, Topic::Raw | Topic::Pages) {
        advice.append(&mut faults);
    }
    if !faults.is_empty() {
        halt!("{}", faults.join("; "));
    }
    Ok(advice)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn checked(topic: Topic, changes: &[(&str, &str)]) -> Result<Vec<String>> {
        let broker = [("retention.ms", "604800000"), ("retention.bytes", "-1")];
        let all = broker.into_iter().chain(settings_at_creation(topic, 3)).chain(changes.iter().copied());
        check_topic_settings(topic, "t", &all.map(|(name, value)| (name.into(), value.into())).collect(), 3)
    }

    #[test]
    fn a_topic_as_it_is_created_passes_with_no_advice() {
        for topic in Topic::ALL {
            assert_eq!(checked(topic, &[]).unwrap(), [""; 0], "{topic:?}");
        }
    }

    #[test]
    fn a_setting_that_loses_records_is_refused_with_its_remedy() {
        let cases: [(_, &[_], _); 5] = [
            (Topic::Scored, &[("retention.bytes", "1000")], "set retention.bytes=-1"),
            (
                Topic::Journal,
                &[("cleanup.policy", "compact,delete"), ("retention.ms", "5")],
                "cleanup.policy=compact on",
            ),
            (Topic::Candidates, &[("cleanup.policy", "compact")], "set cleanup.policy=delete"),
            (Topic::Rejected, &[("cleanup.policy", "compact")], "share a key"),
            (Topic::Weights, &[("unclean.leader.election.enable", "true")], "can be lost"),
        ];
        for (topic, changes, remedy) in cases {
            assert!(checked(topic, changes).unwrap_err().to_string().contains(remedy), "{topic:?}");
        }
    }

    #[test]
    fn a_short_compaction_lag_of_weights_gets_advice() {
        let advice = checked(Topic::Weights, &[("min.compaction.lag.ms", "0")]).unwrap();
        assert!(advice[0].contains("set min.compaction.lag.ms=86400000"), "{advice:?}");
    }

    #[test]
    fn the_input_topic_is_never_refused() {
        assert_eq!(checked(Topic::Raw, &[("cleanup.policy", "compact")]).unwrap().len(), 1);
    }
}
