//! Hears a client's errors and log lines, and passes them on with the secrets taken out.

use std::sync::{Arc, Mutex};

use rdkafka::ClientContext;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::ConsumerContext;
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};
use rdkafka::message::{DeliveryResult, Message};
use rdkafka::producer::ProducerContext;

use super::Properties;
use crate::kafka::lock;
use crate::telemetry::{Event, Telemetry};

pub struct Context {
    properties: Arc<Properties>,
    telemetry: Arc<Telemetry>,
    last_failure: Mutex<Option<(Code, String)>>,
    undelivered: Mutex<Vec<(Vec<u8>, KafkaError)>>,
}

impl Context {
    pub(super) fn new(properties: Arc<Properties>, telemetry: Arc<Telemetry>) -> Self {
        Context { properties, telemetry, last_failure: Mutex::default(), undelivered: Mutex::default() }
    }

    /// Why a connection last failed.
    pub fn last_failure(&self) -> Option<(Code, String)> {
        lock(&self.last_failure).clone()
    }

    /// The key and the error of each message that has failed since the last call.
    pub fn take_undelivered(&self) -> Vec<(Vec<u8>, KafkaError)> {
        std::mem::take(&mut lock(&self.undelivered))
    }
}

/// Whether the error is about a connection, which librdkafka makes again by itself.
pub fn is_disconnection(code: Code) -> bool {
    use Code::*;
    matches!(
        code,
        BrokerTransportFailure | AllBrokersDown | Resolve | OperationTimedOut | SSL | Authentication
    )
}

impl ClientContext for Context {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, line: &str) {
        // Every client gets every property, and a failed connection also comes as an error. A new
        // broker refuses producer ids for a moment; `Transactor::take` reports one that goes on doing so.
        let harmless = ["CONFWARN", "FAIL", "GETPID"].contains(&facility);
        let warning = level as u8 <= RDKafkaLogLevel::Warning as u8 && !harmless;
        self.telemetry.emit(Event::ClientLog { warning, line: &self.properties.scrub(line) });
    }

    fn error(&self, error: KafkaError, reason: &str) {
        let reason = self.properties.scrub(reason);
        match error.rdkafka_error_code() {
            Some(Code::PartitionEOF | Code::AllBrokersDown) => {}
            Some(code) if is_disconnection(code) => {
                self.telemetry
                    .emit(Event::Unreachable { brokers: self.properties.brokers(), error: &reason });
                *lock(&self.last_failure) = Some((code, reason));
            }
            _ => self.telemetry.emit(Event::ClientError { error: &reason }),
        }
    }
}

impl ConsumerContext for Context {}

impl ProducerContext for Context {
    type DeliveryOpaque = ();

    fn delivery(&self, result: &DeliveryResult<'_>, _: ()) {
        if let Err((error, message)) = result {
            lock(&self.undelivered).push((message.key().unwrap_or_default().to_vec(), error.clone()));
        }
    }
}
