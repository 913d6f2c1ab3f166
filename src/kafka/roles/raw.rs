//! An input record, copied out of the client's buffer so that another thread can work on it.

use std::ops::Range;

use bitextd_core::record::{Fault, Input, Invalid, LangDefaults, Limits};
use rdkafka::Message as _;
use rdkafka::message::BorrowedMessage;

use crate::kafka::client::{OutgoingMessage, TopicLayout, UndecodableBatch, header_value};
use crate::kafka::topics::dead::{Remains, UNREADABLE_HEADER, dead_letter, read_unreadable_header};
use crate::settings::Topic;

/// This much is copied of a record that can be neither scored nor kept whole in a dead letter.
const SAMPLE_BYTES: usize = 64 << 10;

pub struct RawRecord {
    pub partition: i32,
    /// A record has one offset. A batch that could not be opened stands for all of its records.
    pub offsets: Range<i64>,
    pub timestamp: Option<i64>,
    content: Content,
}

enum Content {
    /// `unreadable_header` is the mark that `send` puts on a row which it could not read.
    Whole {
        value: Vec<u8>,
        unreadable_header: Option<Vec<u8>>,
    },
    Oversized {
        sample: Vec<u8>,
        cause: String,
    },
    UndecodableBatch,
}

impl RawRecord {
    pub fn copy_from(message: &BorrowedMessage<'_>, limits: &Limits, layout: &TopicLayout) -> RawRecord {
        let value = message.payload().unwrap_or_default();
        let content = match limits.check_record_bytes(value.len()) {
            Err(cause) if value.len() > layout.usable_bytes(Topic::Dead).max(SAMPLE_BYTES) => {
                Content::Oversized { sample: value[..SAMPLE_BYTES].to_vec(), cause }
            }
            _ => {
                let header =
                    header_value(message, UNREADABLE_HEADER).filter(|mark| mark.len() < SAMPLE_BYTES);
                Content::Whole { value: value.to_vec(), unreadable_header: header.map(<[u8]>::to_vec) }
            }
        };
        RawRecord {
            partition: message.partition(),
            offsets: message.offset()..message.offset() + 1,
            timestamp: message.timestamp().to_millis(),
            content,
        }
    }

    pub fn in_place_of(batch: UndecodableBatch) -> RawRecord {
        let UndecodableBatch { partition, offsets } = batch;
        RawRecord { partition, offsets, timestamp: None, content: Content::UndecodableBatch }
    }

    /// Counts the bytes that were copied.
    pub fn bytes(&self) -> usize {
        match &self.content {
            Content::Whole { value, unreadable_header } => {
                value.len() + unreadable_header.as_ref().map_or(0, Vec::len)
            }
            Content::Oversized { sample, .. } => sample.len(),
            Content::UndecodableBatch => 0,
        }
    }

    pub fn parse(&self, origin: &str, limits: &Limits) -> Result<Input, Invalid> {
        Input::parse(self.value(origin)?, origin, LangDefaults::default(), limits)
    }

    /// The record's bytes, unless it is already known to be invalid.
    pub fn value(&self, origin: &str) -> Result<&[u8], Invalid> {
        let cause = match &self.content {
            Content::Whole { value, unreadable_header } => {
                return match unreadable_header.as_ref().and_then(|mark| read_unreadable_header(mark, origin))
                {
                    Some(invalid) => Err(invalid),
                    None => Ok(value),
                };
            }
            Content::Oversized { cause, .. } => cause.clone(),
            Content::UndecodableBatch => format!(
                "the offsets {} to {} were passed over: their batch is damaged, or inflates to more than \
                 kafka.receive.message.max.bytes allows. Send those records again in smaller batches",
                self.offsets.start,
                self.offsets.end - 1
            ),
        };
        Err(Invalid::new(origin, Fault::OverLimit, cause))
    }

    pub fn dead_letter(&self, invalid: &Invalid, origin: &str, layout: &TopicLayout) -> OutgoingMessage {
        let remains = match &self.content {
            Content::Whole { value, .. } => Remains::Whole(value),
            Content::Oversized { sample, .. } => Remains::Beginning(sample),
            Content::UndecodableBatch => Remains::Nothing { last_offset: self.offsets.end - 1 },
        };
        dead_letter(invalid, origin, remains, layout)
    }
}
