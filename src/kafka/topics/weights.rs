//! Reads the records of `weights`.

use anyhow::{Context as _, Result};
use bitextd_core::record::PairId;
use rdkafka::Message as _;
use rdkafka::message::BorrowedMessage;
use serde::Deserialize;

/// A record of the `weights` topic.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub struct Revision {
    pub weight: f32,
    pub rev: u64,
    #[serde(default)]
    pub withdrawn: bool,
}

impl Revision {
    pub(in crate::kafka) fn read(message: &BorrowedMessage<'_>) -> Result<(PairId, Revision)> {
        let id = id_in_key(message);
        let revision = message.payload().and_then(|json| serde_json::from_slice(json).ok());
        id.zip(revision).with_context(|| format!("{} is not a weight of a pair", describe_origin(message)))
    }
}

/// The pair that a record of `weights` or `scored` is about. It is all that a tombstone says.
pub fn id_in_key(message: &BorrowedMessage<'_>) -> Option<PairId> {
    message.key_view::<str>()?.ok()?.parse().ok()
}

/// Names a record for an error message.
pub fn describe_origin(message: &BorrowedMessage<'_>) -> String {
    format!("the record at {}/{}/{}", message.topic(), message.partition(), message.offset())
}
