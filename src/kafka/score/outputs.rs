//! Packs one input record's pairs into `candidates` records, after checking that everything which
//! will come of them fits its topic. Later nobody has the original bytes to make a dead letter of.

use bitextd_core::score::Candidate;

use crate::kafka::candidates::{append_row, head_of, output_bytes};
use crate::kafka::client::Message;
use crate::kafka::topics::{Layout, Topic, home};

/// A record is closed at this size, or when its pairs' JSON reaches the second.
const USUAL_RECORD: usize = 512 << 10;
const OUTPUT_OF_A_RECORD: usize = 8 << 20;
/// Every pair repeats the URLs and `meta`, so a small input could ask for gigabytes.
const OUTPUT_OF_AN_INPUT: usize = 256 << 20;
/// What a journal entry and a message's key add to a row at most.
const SLACK: usize = 128;

/// The error is the cause, for the dead letter.
pub fn messages(
    candidates: &[Candidate],
    entered: Option<i64>,
    layout: &Layout,
) -> Result<Vec<Message>, String> {
    let Some(first) = candidates.first() else { return Ok(Vec::new()) };
    let (langs, head) = (first.pair.langs(), head_of(&first.pair, entered));
    let partition = home(langs, layout.partitions(Topic::Candidates));
    let message = |record| Message::new(Topic::Candidates, langs.to_string(), record).to(partition);
    let fits = |topic: Topic, bytes: usize| match layout.room(topic) {
        room if bytes > room => Err(format!(
            "a pair needs {bytes} bytes in the topic {}, whose max.message.bytes leaves {room}",
            topic.suffix()
        )),
        _ => Ok(()),
    };
    let closes_at =
        USUAL_RECORD.max(2 * head.len()).min(layout.room(Topic::Candidates).saturating_sub(SLACK));
    let output_room = layout.room(Topic::Scored).min(layout.room(Topic::Rejected));

    let (mut messages, mut record) = (Vec::new(), head.clone());
    let (mut total_output, mut record_output) = (0, 0);
    for candidate in candidates {
        let output = output_bytes(&candidate.pair, output_room);
        total_output += output;
        if total_output > OUTPUT_OF_AN_INPUT {
            return Err(format!("the record's pairs would take more than {OUTPUT_OF_AN_INPUT} bytes in all"));
        }
        let row_start = record.len();
        record = append_row(candidate, record);
        let row = record.len() - row_start;
        // A pair that is kept so far may still turn out to be a duplicate.
        fits(Topic::Rejected, output)?;
        if candidate.fingerprint.is_some() {
            fits(Topic::Scored, output)?;
            fits(Topic::Journal, head.len() + row + SLACK)?;
        }
        fits(Topic::Candidates, head.len() + row + SLACK)?;
        if row_start > head.len() && (record.len() > closes_at || record_output + output > OUTPUT_OF_A_RECORD)
        {
            let next = [&head, &record[row_start..]].concat();
            record.truncate(row_start);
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
    use serde_json::value::RawValue;

    use super::*;
    use crate::kafka::candidates::{Record, decode};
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
        let layout = Layout::uniform(4, 2000);
        let messages = messages(&candidates, None, &layout).unwrap();
        assert!(messages.iter().all(|message| message.bytes() <= layout.room(Topic::Candidates)));
        let read = messages.iter().flat_map(|message| match decode(message.value.as_ref().unwrap()) {
            Ok(Record::Pairs { candidates, .. }) => candidates,
            other => panic!("{other:?}"),
        });
        assert!(read.map(|read| read.pair.src).eq(candidates.into_iter().map(|written| written.pair.src)));
    }

    #[test]
    fn a_pair_that_outgrows_its_topic_only_by_escaping_is_refused() {
        let layout = Layout::uniform(1, 4000);
        assert!(messages(&[dropped("a".repeat(2000))], None, &layout).is_ok());
        let error = messages(&[dropped("\"".repeat(2000))], None, &layout).err().unwrap();
        assert!(error.contains("topic rejected"), "{error}");
    }

    #[test]
    fn a_large_meta_on_many_pairs_is_refused() {
        let mut candidate = dropped("Satz".into());
        candidate.pair.meta =
            Some(RawValue::from_string(format!("\"{}\"", "m".repeat(1 << 20))).unwrap().into());
        let error = messages(&vec![candidate; 300], None, &Layout::uniform(1, 16 << 20)).err().unwrap();
        assert!(error.contains("in all"), "{error}");
    }
}
