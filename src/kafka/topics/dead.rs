//! Dead letters: an invalid record's own bytes, with the cause in headers.

use bitextd_core::record::{Fault, Invalid};

use crate::kafka::client::{OutgoingMessage, TopicLayout};
use crate::settings::Topic;

/// This header of an input record holds the verdict of `send` on a row that it could not read: `REASON
/// ERROR`.
/// The daemon, which reads only JSON, could not find the true cause.
pub const UNREADABLE_HEADER: &str = "bitextd.unreadable";

pub const REASON_HEADER: &str = "bitextd.reason";
pub const ERROR_HEADER: &str = "bitextd.error";
pub const ORIGIN_HEADER: &str = "bitextd.origin";
pub const TRUNCATED_HEADER: &str = "bitextd.truncated";

const MAX_ERROR_BYTES: usize = 2000;

pub fn unreadable_header(invalid: &Invalid) -> (&'static str, String) {
    let error = &invalid.error[..invalid.error.floor_char_boundary(MAX_ERROR_BYTES)];
    let doc = &invalid.doc[..invalid.doc.floor_char_boundary(MAX_ERROR_BYTES)];
    (UNREADABLE_HEADER, format!("{} {doc}: {error}", invalid.fault.code()))
}

pub fn read_unreadable_header(value: &[u8], origin: &str) -> Option<Invalid> {
    let (code, error) = std::str::from_utf8(value).ok()?.split_once(' ')?;
    Some(Invalid::new(origin, Fault::ALL.into_iter().find(|fault| fault.code() == code)?, error))
}

/// What there is of an invalid record to put in its letter.
#[derive(Clone, Copy)]
pub enum Remains<'a> {
    Whole(&'a [u8]),
    Beginning(&'a [u8]),
    /// The letter stands for a batch that could not be opened, from its origin up to this offset.
    Nothing {
        last_offset: i64,
    },
}

/// Makes a letter that always fits in the topic: the error and the record's bytes are cut if need be.
pub fn dead_letter(
    invalid: &Invalid,
    origin: &str,
    remains: Remains<'_>,
    layout: &TopicLayout,
) -> OutgoingMessage {
    let room = layout.usable_bytes(Topic::Dead);
    let error = &invalid.error[..invalid.error.floor_char_boundary(MAX_ERROR_BYTES.min(room / 4))];
    let mut headers = vec![
        (REASON_HEADER, invalid.fault.code().to_owned()),
        (ERROR_HEADER, error.to_owned()),
        (ORIGIN_HEADER, origin.to_owned()),
    ];
    let bytes = match remains {
        Remains::Whole(bytes) | Remains::Beginning(bytes) => bytes,
        Remains::Nothing { last_offset } => {
            headers.push(("bitextd.last_offset", last_offset.to_string()));
            &[]
        }
    };
    let mut letter = OutgoingMessage { topic: Topic::Dead, partition: None, key: None, value: None, headers };
    let kept = bytes.len().min(room.saturating_sub(letter.bytes() + 32));
    let is_whole = matches!(remains, Remains::Whole(_)) && kept == bytes.len();
    letter.headers.push((TRUNCATED_HEADER, (!is_whole).to_string()));
    letter.value = Some(bytes[..kept].to_vec());
    letter
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_letter_is_cut_to_fit_and_says_so() {
        let invalid = Invalid::new("d", Fault::NotJson, "长".repeat(5000));
        let layout = TopicLayout::uniform(1, 1024);
        for (size, truncated) in [(10, "false"), (5000, "true")] {
            let letter = dead_letter(&invalid, &"t".repeat(270), Remains::Whole(&vec![b'x'; size]), &layout);
            assert!(letter.bytes() <= layout.usable_bytes(Topic::Dead));
            assert_eq!(letter.headers[3], ("bitextd.truncated", truncated.into()));
        }
    }
}
