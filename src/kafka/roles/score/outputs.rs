//! Packs one input record's pairs into `candidates` records, after checking that everything which
//! will come of them fits its topic. Later nobody has the original bytes to make a dead letter of.

use anyhow::Result;
use bitextd_core::score::Candidate;

use crate::kafka::client::{OutgoingMessage, TopicLayout};
use crate::kafka::topics::candidates::{append_pair, encode_head, estimate_json_bytes};
use crate::kafka::topics::home::home_partition;
use crate::settings::Topic;

/// A record of `candidates` is closed at this size.
const TARGET_RECORD_BYTES: usize = 512 << 10;
/// It is also closed when its pairs would make this much JSON.
const MAX_JSON_PER_RECORD: usize = 8 << 20;
/// What a journal entry and a message's key add to a stored pair at most.
const MAX_OVERHEAD_BYTES: usize = 128;

/// `entered` is the timestamp of the input record. The error is the cause, for the dead letter.
pub fn pack_candidates(
    candidates: &[Candidate],
    entered: Option<i64>,
    layout: &TopicLayout,
) -> Result<Vec<OutgoingMessage>, String> {
    let Some(first) = candidates.first() else { return Ok(Vec::new()) };
    let langs = first.pair.langs();
    let head = encode_head(&first.pair, entered);
    let partition = home_partition(langs, layout.partitions(Topic::Candidates));
    let message =
        |record| OutgoingMessage::new(Topic::Candidates, langs.to_string(), record).in_partition(partition);
    let check_fit = |topic: Topic, bytes: usize| match layout.usable_bytes(topic) {
        room if bytes > room => Err(format!(
            "a pair needs {bytes} bytes in the topic {}, whose max.message.bytes leaves {room}",
            topic.suffix()
        )),
        _ => Ok(()),
    };
    let closes_at = TARGET_RECORD_BYTES
        .max(2 * head.len())
        .min(layout.usable_bytes(Topic::Candidates).saturating_sub(MAX_OVERHEAD_BYTES));
    let output_room = layout.usable_bytes(Topic::Scored).min(layout.usable_bytes(Topic::Rejected));

    let mut messages = Vec::new();
    let mut record = head.clone();
    let mut record_output = 0;
    for candidate in candidates {
        let output = estimate_json_bytes(&candidate.pair, output_room);
        let pair_start = record.len();
        record = append_pair(candidate, record);
        let pair_bytes = record.len() - pair_start;
        // A pair that is kept so far may still turn out to be a duplicate.
        check_fit(Topic::Rejected, output)?;
        if candidate.fingerprint.is_some() {
            check_fit(Topic::Scored, output)?;
            check_fit(Topic::Journal, head.len() + pair_bytes + MAX_OVERHEAD_BYTES)?;
        }
        check_fit(Topic::Candidates, head.len() + pair_bytes + MAX_OVERHEAD_BYTES)?;
        if pair_start > head.len()
            && (record.len() > closes_at || record_output + output > MAX_JSON_PER_RECORD)
        {
            let next = [&head, &record[pair_start..]].concat();
            record.truncate(pair_start);
            messages.push(message(std::mem::replace(&mut record, next)));
            record_output = 0;
        }
        record_output += output;
    }
    messages.push(message(record));
    Ok(messages)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kafka::topics::candidates::{CandidatesRecord, decode_record};
    use bitextd_core::language::Lang;
    use bitextd_core::record::{Pair, Reason};

    fn dropped(text: String) -> Candidate {
        let mut pair = Pair::new("page".into(), Lang::DE, Lang::EN, text, String::new());
        pair.reject(Reason::Unaligned);
        Candidate::new(pair, None)
    }

    #[test]
    fn a_long_document_is_cut_into_records_that_fit_and_keep_its_order() {
        let candidates: Vec<_> = (0..500).map(|number| dropped(format!("Satz {number}"))).collect();
        let layout = TopicLayout::uniform(4, 2000);
        let messages = pack_candidates(&candidates, None, &layout).unwrap();
        assert!(messages.iter().all(|message| message.bytes() <= layout.usable_bytes(Topic::Candidates)));
        let read = messages.iter().flat_map(|message| match decode_record(message.value.as_ref().unwrap()) {
            Ok(CandidatesRecord::Pairs { candidates, .. }) => candidates,
            other => panic!("{other:?}"),
        });
        assert!(read.map(|read| read.pair.src).eq(candidates.into_iter().map(|written| written.pair.src)));
    }

    #[test]
    fn a_pair_that_outgrows_its_topic_only_by_escaping_is_refused() {
        let layout = TopicLayout::uniform(1, 4000);
        assert!(pack_candidates(&[dropped("a".repeat(2000))], None, &layout).is_ok());
        let error = pack_candidates(&[dropped("\"".repeat(2000))], None, &layout).err().unwrap();
        assert!(error.contains("topic rejected"), "{error}");
    }
}
