//! Hears a client's errors and log lines, and passes them on with the secrets taken out.

use std::sync::{Arc, Mutex};

use anyhow::Context as _;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::ConsumerContext;
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};
use rdkafka::message::DeliveryResult;
use rdkafka::producer::ProducerContext;
use rdkafka::{ClientContext, Message as _};

use super::errors::{DecompressionFailed, is_disconnection};
use super::properties::ClientProperties;
use crate::kafka::lock::lock;
use crate::telemetry::{Event, Telemetry};

/// The callbacks of one client, which the `rdkafka` crate calls its context.
pub struct ClientListener {
    properties: Arc<ClientProperties>,
    telemetry: Arc<Telemetry>,
    last_failure: Mutex<Option<(Code, String)>>,
    undelivered: Mutex<Vec<(Vec<u8>, KafkaError)>>,
    decompression_failure: Mutex<Option<DecompressionFailed>>,
}

impl ClientListener {
    pub(super) fn new(properties: Arc<ClientProperties>, telemetry: Arc<Telemetry>) -> Self {
        ClientListener {
            properties,
            telemetry,
            last_failure: Mutex::default(),
            undelivered: Mutex::default(),
            decompression_failure: Mutex::default(),
        }
    }

    #[cfg(feature = "tls")]
    pub(super) fn token_source(&self) -> Option<&super::oidc::TokenSource> {
        self.properties.tokens.as_ref()
    }

    /// Says why a connection last failed.
    pub fn last_failure(&self) -> Option<(Code, String)> {
        lock(&self.last_failure).clone()
    }

    /// Tells more of the `BadCompression` error that a poll has just returned.
    pub(super) fn take_decompression_failure(&self) -> anyhow::Result<DecompressionFailed> {
        lock(&self.decompression_failure)
            .take()
            .context("librdkafka cannot decompress a batch that it does not name")
    }

    /// Takes the key and the error of each message that has failed since the last call.
    pub fn take_undelivered(&self) -> Vec<(Vec<u8>, KafkaError)> {
        std::mem::take(&mut lock(&self.undelivered))
    }
}

impl AsRef<ClientListener> for ClientListener {
    fn as_ref(&self) -> &ClientListener {
        self
    }
}

impl ClientContext for ClientListener {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, line: &str) {
        // Every client gets every property, and a failed connection also comes as an error. A new
        // broker refuses producer ids for a moment; `Transactor::take_id` reports one that goes on doing so.
        let harmless = ["CONFWARN", "FAIL", "GETPID"].contains(&facility);
        let warning = level as u8 <= RDKafkaLogLevel::Warning as u8 && !harmless;
        self.telemetry.emit(Event::ClientLog { warning, line: &self.properties.scrub(line) });
    }

    fn error(&self, error: KafkaError, reason: &str) {
        if error.rdkafka_error_code() == Some(Code::BadCompression) {
            *lock(&self.decompression_failure) = DecompressionFailed::from_reason(reason);
            return;
        }
        let reason = self.properties.scrub(reason);
        match error.rdkafka_error_code() {
            Some(Code::PartitionEOF | Code::AllBrokersDown) => {}
            Some(code) if is_disconnection(code) => {
                self.telemetry
                    .emit(Event::Unreachable { brokers: self.properties.brokers(), error: &reason });
                // A token server that is away has not refused the login.
                #[cfg(feature = "tls")]
                let code =
                    if reason.contains(super::oidc::NO_ANSWER) { Code::BrokerTransportFailure } else { code };
                *lock(&self.last_failure) = Some((code, reason));
            }
            _ => self.telemetry.emit(Event::ClientError { error: &reason }),
        }
    }
}

impl ConsumerContext for ClientListener {}

impl ProducerContext for ClientListener {
    type DeliveryOpaque = ();

    fn delivery(&self, result: &DeliveryResult<'_>, _: ()) {
        if let Err((error, message)) = result {
            lock(&self.undelivered).push((message.key().unwrap_or_default().to_vec(), error.clone()));
        }
    }
}
