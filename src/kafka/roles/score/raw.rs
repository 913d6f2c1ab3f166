//! An input record, copied out of the client's buffer so that another thread can score it.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rdkafka::Message as _;
use rdkafka::message::{BorrowedMessage, Headers};

use crate::kafka::topics::dead::UNREADABLE_HEADER;

pub struct RawRecord {
    pub partition: i32,
    pub offset: i64,
    pub timestamp: Option<i64>,
    pub value: Vec<u8>,
    /// The value of the header with which `send` marks a row that it could not read.
    pub unreadable_header: Option<Vec<u8>>,
}

impl RawRecord {
    pub fn copy_from(message: &BorrowedMessage<'_>) -> RawRecord {
        // The crate panics at a header whose name is not UTF-8.
        let unreadable_header = message.headers().and_then(|headers| {
            let find =
                || headers.iter().find(|header| header.key == UNREADABLE_HEADER)?.value.map(<[u8]>::to_vec);
            catch_unwind(AssertUnwindSafe(find)).ok().flatten()
        });
        RawRecord {
            partition: message.partition(),
            offset: message.offset(),
            timestamp: message.timestamp().to_millis(),
            value: message.payload().unwrap_or_default().to_vec(),
            unreadable_header,
        }
    }
}
