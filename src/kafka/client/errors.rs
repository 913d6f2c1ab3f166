//! Tells librdkafka's errors apart: those that need the operator, and those that may pass.

use anyhow::anyhow;
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};

use crate::kafka::halt::Halt;
use crate::usage_error::UsageError;

/// A reader has met a batch that librdkafka cannot decompress. It gets no further in that partition.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error(
    "the batch at offset {first_offset} is damaged, or inflates to more than kafka.receive.message.max.bytes allows"
)]
pub struct DecompressionFailed {
    pub first_offset: i64,
}

impl DecompressionFailed {
    /// The `rdkafka` crate passes the offset on only inside librdkafka's text, which goes
    /// `Decompression (codec 0x4) of message at 17 of 2048 bytes failed: …`.
    pub(super) fn from_reason(reason: &str) -> Option<DecompressionFailed> {
        let (_, rest) = reason.split_once("of message at ")?;
        Some(DecompressionFailed { first_offset: rest.split(' ').next()?.parse().ok()? })
    }
}

/// Returns a [`Halt`] or a [`UsageError`] with advice if no retry can mend the error, and otherwise an
/// ordinary error.
pub fn classify_error(error: KafkaError) -> anyhow::Error {
    let code = match &error {
        KafkaError::AdminOp(code) => Some(*code),
        other => other.rdkafka_error_code(),
    };
    let wrong_setting = |advice| UsageError(format!("{error}; {advice}")).into();
    let advice = match code {
        Some(
            Code::TopicAuthorizationFailed
            | Code::GroupAuthorizationFailed
            | Code::ClusterAuthorizationFailed
            | Code::TransactionalIdAuthorizationFailed,
        ) => "grant the ACLs that docs/kafka.md lists",
        Some(Code::UnsupportedFeature | Code::UnsupportedVersion) => {
            "bitextd needs a broker with transactions, such as Apache Kafka 2.5 or later"
        }
        Some(Code::InvalidTransactionTimeout) => {
            return wrong_setting(
                "set kafka.transaction.timeout.ms to at most the broker's transaction.max.timeout.ms",
            );
        }
        Some(Code::InvalidSessionTimeout) => {
            return wrong_setting(
                "set kafka.session.timeout.ms within the broker's group.min.session.timeout.ms and \
                 group.max.session.timeout.ms",
            );
        }
        Some(Code::FencedInstanceId) => "give each process its own kafka.group.instance.id",
        _ => return anyhow!("{error}"),
    };
    Halt(format!("{error}; {advice}")).into()
}

/// Says whether the error is about a connection, which librdkafka makes again by itself.
pub fn is_disconnection(code: Code) -> bool {
    use Code::*;
    matches!(
        code,
        BrokerTransportFailure | AllBrokersDown | Resolve | OperationTimedOut | SSL | Authentication
    )
}
