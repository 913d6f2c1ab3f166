//! Kafka clients: how they are set up, how they wait, and which of their errors no retry can mend.

mod context;
mod handle;
mod properties;
mod reader;
mod scanner;
mod transactor;

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use rdkafka::ClientConfig;
use rdkafka::config::FromClientConfigAndContext;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::{KafkaError, KafkaResult, RDKafkaErrorCode as Code};

use super::stop::Stop;
use super::topics::Topic;
use crate::settings::{Settings, TopicSettings};
use crate::telemetry::{self, Event, Role, Telemetry};
pub use context::Context;
use handle::Handle;
use properties::Properties;
pub use reader::{Offsets, Reader};
pub use scanner::Scanner;
pub use transactor::{Message, Transactor, enqueue};

/// How long a first attempt at a request may take.
pub const ATTEMPT: Duration = Duration::from_secs(3);
/// How long a request is repeated. After that a command gives up, and the daemon starts over.
pub const PATIENCE: Duration = Duration::from_secs(30);

/// An error that only the operator can mend. Its text says how. Any other is tried again.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Halt(pub String);

macro_rules! halt {
    ($($message:tt)+) => { return Err($crate::kafka::client::Halt(format!($($message)+)).into()) };
}
pub(super) use halt;

pub fn is_halt(error: &anyhow::Error) -> bool {
    error.is::<Halt>()
}

/// Sorts a client's error into those that halt and those that may pass.
pub fn sorted(error: KafkaError) -> anyhow::Error {
    let code = match &error {
        KafkaError::AdminOp(code) => Some(*code),
        other => other.rdkafka_error_code(),
    };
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
            "set kafka.transaction.timeout.ms to at most the broker's transaction.max.timeout.ms"
        }
        Some(Code::InvalidSessionTimeout) => {
            "set kafka.session.timeout.ms within the broker's group.min.session.timeout.ms and \
             group.max.session.timeout.ms"
        }
        Some(Code::FencedInstanceId) => "give each process its own kafka.group.instance.id",
        _ => return anyhow!("{error}"),
    };
    Halt(format!("{error}; {advice}")).into()
}

/// The way to the topics of one prefix. It holds no connection.
#[derive(Clone)]
pub struct Cluster {
    properties: Arc<Properties>,
    pub(super) topics: TopicSettings,
    pub(super) telemetry: Arc<Telemetry>,
    /// Ends every wait of the clients made from here.
    pub(super) stop: Stop,
}

impl Cluster {
    /// For a command: it logs only what goes wrong. An error means that a setting is refused.
    pub fn new(settings: &Settings, brokers: Option<&str>) -> Result<Cluster> {
        telemetry::init_logs(&settings.log.quiet());
        Cluster::observed(settings, brokers, Telemetry::new(&[], settings.limits.language_pairs))
    }

    pub fn observed(
        settings: &Settings,
        brokers: Option<&str>,
        telemetry: Arc<Telemetry>,
    ) -> Result<Cluster> {
        let properties = Arc::new(Properties::new(&settings.kafka, brokers)?);
        Ok(Cluster { properties, topics: settings.topics.clone(), telemetry, stop: Stop::default() })
    }

    pub fn brokers(&self) -> &str {
        self.properties.brokers()
    }

    pub(super) fn emit(&self, event: Event<'_>) {
        self.telemetry.emit(event);
    }

    pub(super) fn name(&self, topic: Topic) -> String {
        self.topics.name(topic)
    }

    pub(super) fn group(&self, role: Role) -> String {
        format!("{}.{}", self.topics.prefix, role.code())
    }

    pub(super) fn transaction_timeout(&self) -> Duration {
        self.properties.transaction_timeout
    }

    /// The user's own bound on a message, if there is one.
    pub(super) fn largest_message(&self) -> Option<usize> {
        self.properties.number("message.max.bytes").map(|bytes| bytes as usize)
    }

    /// The user's properties, laid over our defaults.
    pub(super) fn config(&self) -> ClientConfig {
        self.properties.config()
    }

    pub(super) fn context(&self) -> Context {
        Context::new(self.properties.clone(), self.telemetry.clone())
    }

    pub(super) fn create<C: rdkafka::ClientContext, T: FromClientConfigAndContext<C>>(
        &self,
        config: &ClientConfig,
        context: C,
    ) -> Result<T> {
        config.create_with_context(context).map_err(|error| Halt(self.properties.refusal(error)).into())
    }

    /// A client for metadata. Its watermarks include open transactions.
    pub(super) fn probe(&self) -> Result<BaseConsumer<Context>> {
        self.create(self.config().set("isolation.level", "read_uncommitted"), self.context())
    }

    /// Waits until a broker answers, and says how many there are.
    pub(super) fn connect(&self, probe: &BaseConsumer<Context>) -> Result<usize> {
        let (raw, started) = (self.name(Topic::Raw), Instant::now());
        loop {
            let error =
                match probe.fetch_metadata(Some(&raw), started.elapsed().clamp(ATTEMPT / 2, 2 * ATTEMPT)) {
                    Ok(metadata) => return Ok(metadata.brokers().len()),
                    Err(error) => error,
                };
            // The context hears of the cause only when the client is polled.
            while probe.poll(Duration::from_millis(10)).is_some() {}
            let brokers = self.brokers();
            let cause = match probe.context().last_failure() {
                Some((Code::Authentication, cause)) => {
                    halt!("Kafka at {brokers} refused the login: {cause}; check the kafka.sasl.* settings")
                }
                Some((_, cause)) => cause,
                None => error.to_string(),
            };
            if self.stop.is_raised() || started.elapsed() > PATIENCE {
                bail!("cannot reach Kafka at {brokers}: {cause}");
            }
            self.emit(Event::Unreachable { brokers, error: &cause });
        }
    }

    /// Repeats a request that changes nothing. `what` completes "cannot …". Each attempt may take
    /// longer, since one that times out also ends a slow login.
    pub(super) fn patiently<T>(
        &self,
        what: &str,
        mut request: impl FnMut(Duration) -> KafkaResult<T>,
    ) -> Result<T> {
        let started = Instant::now();
        let deadline = started + PATIENCE;
        loop {
            let error = match request(started.elapsed().clamp(ATTEMPT, PATIENCE / 2)) {
                Ok(answer) => return Ok(answer),
                Err(error) => sorted(error),
            };
            if is_halt(&error) || self.stop.is_raised() || Instant::now() > deadline {
                return Err(error.context(format!("cannot {what} (Kafka at {})", self.brokers())));
            }
            self.stop.sleep(Duration::from_millis(50));
        }
    }
}
