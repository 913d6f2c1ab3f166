//! Keeps a replay of another prefix's input from bringing its withdrawn pairs back.

use anyhow::Result;
use bitextd_core::weigh::JournalError;
use rdkafka::consumer::{BaseConsumer, Consumer};

use crate::console::counted;
use crate::kafka::acceptance::Acceptance;
use crate::kafka::client::{ClientListener, Cluster, TopicLayout, TopicScanner, partition_count};
use crate::kafka::halt::{halt, is_halt};
use crate::kafka::topics::bans::{read_bans, read_bans_under_prefix};
use crate::settings::Topic;
use crate::telemetry::{Event, Role};

/// Halts if another prefix has read the same input, and has bans which this one lacks. It is for a
/// prefix's first run: later the two may differ on purpose.
pub fn check_bans_are_carried_over(
    cluster: &Cluster,
    client: &BaseConsumer<ClientListener>,
    layout: &TopicLayout,
) -> Result<()> {
    let raw = cluster.topic_name(Topic::Raw);
    if raw == own_input_of(&cluster.topics.prefix) {
        return Ok(());
    }
    for prefix in earlier_readers(cluster, client, layout)? {
        let theirs = match read_bans_under_prefix(cluster, &prefix) {
            Err(error) if is_halt(&error) => {
                let advice = &format!("the prefix {prefix} has read {raw} too, and may have bans: {error:#}");
                cluster.emit(Event::Misconfigured { advice });
                continue;
            }
            Err(error) if error.is::<JournalError>() => halt!(
                "the prefix {prefix} has read {raw} too, but its bans are out of reach ({error:#}). Run once with \
                 `--accept {}`, and give its withdrawals again",
                Acceptance::MissingBans
            ),
            result => result?,
        };
        if theirs.is_empty() {
            continue;
        }
        let ours = read_bans(cluster)?;
        let sites = theirs.sites().filter(|site| !ours.has_site(site)).count();
        let pairs = theirs.pairs().filter(|pair| ours.cause_of(pair.id).is_none()).count();
        if sites + pairs > 0 {
            halt!(
                "the prefix {prefix} has read {raw} too, and bans {} and {} that would come back here. First run \
                 `bitextd withdraw --as-in {prefix}` with these settings or, to do without its bans, run once \
                 with `--accept {}`",
                counted(sites as u64, "site"),
                counted(pairs as u64, "pair"),
                Acceptance::MissingBans
            );
        }
    }
    Ok(())
}

fn own_input_of(prefix: &str) -> String {
    format!("{prefix}.{}", Topic::Raw.suffix())
}

/// The other prefixes that have a journal, and whose own input this is or whose score group has read it.
fn earlier_readers(
    cluster: &Cluster,
    client: &BaseConsumer<ClientListener>,
    layout: &TopicLayout,
) -> Result<Vec<String>> {
    let metadata = cluster.retry("list the topics", |timeout| client.fetch_metadata(None, timeout))?;
    let journal_suffix = format!(".{}", Topic::Journal.suffix());
    let prefixes = metadata.topics().iter().filter_map(|topic| topic.name().strip_suffix(&journal_suffix));
    let has_offsets = |prefix: &str| {
        let other = cluster.under_prefix(prefix);
        match TopicScanner::new(&other, Role::Score)?.committed(0..layout.partitions(Topic::Raw)) {
            // A group that this user may not see is somebody else's.
            Err(error) if is_halt(&error) => Ok(false),
            offsets => offsets.map(|offsets| !offsets.is_empty()),
        }
    };
    let mut readers = Vec::from_iter(hidden_owner_of_input(cluster, client)?);
    for prefix in prefixes.filter(|prefix| *prefix != cluster.topics.prefix) {
        if own_input_of(prefix) == cluster.topic_name(Topic::Raw) || has_offsets(prefix)? {
            readers.push(prefix.to_owned());
        }
    }
    Ok(readers)
}

/// The prefix that the input is named after, if this user may not even see whether it has a journal.
/// The broker leaves such a topic out of its list, and refuses only when it is asked for by name.
fn hidden_owner_of_input(cluster: &Cluster, client: &BaseConsumer<ClientListener>) -> Result<Option<String>> {
    let raw = cluster.topic_name(Topic::Raw);
    let Some(prefix) = raw.strip_suffix(&own_input_of("")) else { return Ok(None) };
    let owner = cluster.under_prefix(prefix);
    match partition_count(&owner, client.client(), Topic::Journal) {
        Err(error) if is_halt(&error) => Ok(Some(prefix.into())),
        count => count.map(|_| None),
    }
}
