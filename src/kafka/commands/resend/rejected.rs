//! Turns dropped pairs into input records. Only their ids are held in memory.

use anyhow::Result;
use bitextd_core::record::{Body, Input, Pair, PairId, Provenance, Reason};
use bitextd_core::text;
use bitextd_core::weigh::host_of;
use hashbrown::{HashMap, HashSet};
use rdkafka::Message as _;
use rdkafka::message::BorrowedMessage;
use xxhash_rust::xxh3::xxh3_64;

use super::counts::ResendCounts;
use super::selection::ResendSelection;
use crate::kafka::client::TopicScanner;
use crate::kafka::topics::weights::id_in_key;
use crate::settings::Topic;

/// What the topics say of a pair's id. A later one of these outweighs an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Dropped,
    Published,
    Erased,
}

pub fn find_pairs(
    selection: &ResendSelection,
    scanner: &TopicScanner,
    counts: &mut ResendCounts,
    mut send: impl FnMut(&Input) -> Result<()>,
) -> Result<()> {
    let ends = scanner.ends(Topic::Rejected)?;
    let standings = find_standings(selection, scanner, &ends)?;
    if standings.is_empty() {
        return Ok(());
    }
    let mut sent = HashSet::new();
    scanner.scan_topic(Topic::Rejected, &[], &ends, |message| {
        let Some(pair) = matching_pair(selection, message) else { return Ok(()) };
        match standings.get(&pair.id) {
            Some(Standing::Erased) => counts.erased += 1,
            // A pair that was published and then withdrawn has to come again once its ban is lifted.
            Some(Standing::Published) if !pair.reasons.contains(&Reason::Withdrawn) => counts.published += 1,
            _ if !sent.insert((pair.id, hash_of_hosts(&pair))) => counts.repeats += 1,
            _ => {
                send(&input_of(pair))?;
                counts.pairs += 1;
            }
        }
        Ok(())
    })
}

fn find_standings(
    selection: &ResendSelection,
    scanner: &TopicScanner,
    rejected_ends: &[i64],
) -> Result<HashMap<PairId, Standing>> {
    let mut standings = HashMap::new();
    scanner.scan_topic(Topic::Rejected, &[], rejected_ends, |message| {
        if let Some(pair) = matching_pair(selection, message) {
            standings.entry(pair.id).or_insert(Standing::Dropped);
        } else if message.payload().is_none() {
            standings.extend(id_in_key(message).map(|id| (id, Standing::Erased)));
        }
        Ok(())
    })?;
    if standings.is_empty() {
        return Ok(standings);
    }
    for topic in [Topic::Scored, Topic::Weights] {
        scanner.scan_topic(topic, &[], &scanner.ends(topic)?, |message| {
            if let Some(standing) = id_in_key(message).and_then(|id| standings.get_mut(&id)) {
                let found = if message.payload().is_some() { Standing::Published } else { Standing::Erased };
                *standing = found.max(*standing);
            }
            Ok(())
        })?;
    }
    Ok(standings)
}

fn matching_pair(selection: &ResendSelection, message: &BorrowedMessage<'_>) -> Option<Pair> {
    let pair: Pair = serde_json::from_slice(message.payload()?).ok()?;
    let matches = pair.reasons.iter().any(|reason| selection.reasons.contains(reason))
        && selection.takes_langs(pair.langs())
        && (pair.provisional || !selection.only_provisional);
    matches.then_some(pair)
}

/// One copy goes for each site that had the pair, since some of those sites may be withdrawn.
fn hash_of_hosts(pair: &Pair) -> u64 {
    let hosts = [&pair.src_url, &pair.tgt_url].map(|url| host_of(url.as_deref().unwrap_or_default()));
    xxh3_64(hosts.join(" ").as_bytes())
}

fn input_of(pair: Pair) -> Input {
    let tags = pair.tags();
    let body = Body::Pair { src: proof_against_cleaning(pair.src), tgt: proof_against_cleaning(pair.tgt) };
    let provenance = Provenance { src_url: pair.src_url, tgt_url: pair.tgt_url, meta: pair.meta };
    Input::new(pair.doc, tags, body, provenance)
}

/// Cleaned text may look like markup or like a broken encoding, as `&lt;b&gt;` does once it is decoded. A
/// second cleaning would change it, and the pair's id with it. Numeric references are decoded last and
/// once, so they protect it.
fn proof_against_cleaning(cleaned: String) -> String {
    if text::clean(&cleaned) == cleaned {
        return cleaned;
    }
    let mut escaped = String::new();
    for character in cleaned.chars() {
        if character.is_ascii() && !character.is_ascii_punctuation() {
            escaped.push(character);
        } else {
            escaped += &format!("&#{};", u32::from(character));
        }
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_that_is_sent_again_comes_out_of_cleaning_as_it_was() {
        let pieces = [
            "&lt;b&gt;",
            "&amp;",
            "amp;",
            "<i>",
            "&#195;&#169;",
            "Ã",
            "©",
            "é",
            "字",
            " ",
            "a",
            "&",
            "<",
            "&#91;/b]",
            "&#38;",
        ];
        let mut random = fastrand::Rng::with_seed(3);
        let mut at_risk = 0;
        for _ in 0..2000 {
            let crawled: String = (0..random.usize(..8)).map(|_| random.choice(pieces).unwrap()).collect();
            let cleaned = text::clean(&crawled);
            at_risk += usize::from(text::clean(&cleaned) != cleaned);
            assert_eq!(text::clean(&proof_against_cleaning(cleaned.clone())), cleaned, "{crawled:?}");
        }
        assert!(at_risk > 100);
    }
}
