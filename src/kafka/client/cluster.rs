//! Names the topics and groups of one prefix, makes their clients, and repeats their requests.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use rdkafka::ClientConfig;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::{KafkaResult, RDKafkaErrorCode as Code};

use super::errors::classify_error;
use super::listener::ClientListener;
use super::native::KafkaClient;
use super::properties::ClientProperties;
use super::timeouts::{ATTEMPT_TIMEOUT, RETRY_PERIOD};
use crate::kafka::halt::{Halt, halt, is_halt};
use crate::kafka::stop::StopFlag;
use crate::settings::{Settings, Topic, TopicSettings};
use crate::telemetry;
use crate::telemetry::{Event, Role, Telemetry};
use crate::usage_error::UsageError;

/// The topic that the role consumes, and for which its group holds offsets.
pub fn input_topic(role: Role) -> Topic {
    match role {
        Role::Score => Topic::Raw,
        Role::Weigh => Topic::Candidates,
        Role::Extract => Topic::Pages,
        Role::Pair => Topic::Extracted,
    }
}

/// The topics that a transaction of the role, or of a command in its name, may write to.
pub fn output_topics(role: Role) -> &'static [Topic] {
    match role {
        Role::Score | Role::Weigh => &Topic::OF_PAIRS[1..],
        Role::Extract => &[Topic::Extracted, Topic::Dead],
        Role::Pair => &[Topic::Raw, Topic::Held, Topic::Unpaired, Topic::Dead],
    }
}

/// The way to the topics of one prefix. It holds no connection.
#[derive(Clone)]
pub struct Cluster {
    pub(super) properties: Arc<ClientProperties>,
    /// This is unset until the brokers have been asked for their release, unless the settings give it.
    pub(super) waits_for_leaders: Arc<Mutex<Option<bool>>>,
    /// A daemon's transactional ids are taken again after its death, and a command's never.
    pub(super) is_daemon: bool,
    pub(in crate::kafka) topics: TopicSettings,
    pub(in crate::kafka) telemetry: Arc<Telemetry>,
    /// Raising this ends every wait of the clients that were made from here.
    pub(in crate::kafka) stop: StopFlag,
}

impl Cluster {
    /// Makes the cluster of a command, which logs only what goes wrong. An error is a [`UsageError`],
    /// and means that a setting is refused.
    pub fn new(settings: &Settings, brokers: Option<&str>) -> Result<Cluster> {
        telemetry::init_logs(&settings.log.quiet());
        Cluster::checked(settings, brokers, Telemetry::new(&[], settings.limits.language_pairs))
    }

    /// Makes the cluster of a daemon, whose events go to its logs and metrics.
    pub fn with_telemetry(
        settings: &Settings,
        brokers: Option<&str>,
        telemetry: Arc<Telemetry>,
    ) -> Result<Cluster> {
        let cluster = Cluster::checked(settings, brokers, telemetry)?;
        cluster.properties.check_for_transactions()?;
        Ok(Cluster { is_daemon: true, ..cluster })
    }

    fn checked(settings: &Settings, brokers: Option<&str>, telemetry: Arc<Telemetry>) -> Result<Cluster> {
        let properties = ClientProperties::new(&settings.kafka, brokers).map_err(UsageError::from_cause)?;
        Ok(Cluster {
            properties: Arc::new(properties),
            waits_for_leaders: Arc::new(Mutex::new(settings.daemon.wait_for_leaders)),
            is_daemon: false,
            topics: settings.topics.clone(),
            telemetry,
            stop: StopFlag::default(),
        })
    }

    /// The way to the topics and groups of another deployment on the same brokers.
    pub(in crate::kafka) fn under_prefix(&self, prefix: &str) -> Cluster {
        let mut other = self.clone();
        other.topics.prefix = prefix.into();
        other
    }

    pub fn brokers(&self) -> &str {
        self.properties.brokers()
    }

    pub(in crate::kafka) fn emit(&self, event: Event<'_>) {
        self.telemetry.emit(event);
    }

    pub(in crate::kafka) fn topic_name(&self, topic: Topic) -> String {
        self.topics.name(topic)
    }

    pub(in crate::kafka) fn group_id(&self, role: Role) -> String {
        format!("{}.{}", self.topics.prefix, role.code())
    }

    pub(in crate::kafka) fn transaction_timeout(&self) -> Duration {
        self.properties.transaction_timeout
    }

    /// The user's own bound on a message, if there is one.
    pub(in crate::kafka) fn largest_message(&self) -> Option<usize> {
        self.properties.number("message.max.bytes").map(|bytes| bytes as usize)
    }

    /// The user's properties, laid over our defaults.
    pub(in crate::kafka) fn config(&self) -> ClientConfig {
        self.properties.config()
    }

    pub(in crate::kafka) fn listener(&self) -> ClientListener {
        ClientListener::new(self.properties.clone(), self.telemetry.clone())
    }

    pub(in crate::kafka) fn create_client<
        C: rdkafka::ClientContext + AsRef<ClientListener>,
        T: KafkaClient<C>,
    >(
        &self,
        config: &ClientConfig,
        context: C,
    ) -> Result<T> {
        let client: T =
            config.create_with_context(context).map_err(|error| Halt(self.properties.refusal(error)))?;
        #[cfg(feature = "tls")]
        if self.properties.tokens.is_some() {
            super::token_refresh::refresh_tokens_in_background(client.native())?;
        }
        Ok(client)
    }

    /// Makes a client for metadata. Its watermarks include open transactions.
    pub(in crate::kafka) fn metadata_client(&self) -> Result<BaseConsumer<ClientListener>> {
        self.create_client(self.config().set("isolation.level", "read_uncommitted"), self.listener())
    }

    /// Waits until a broker answers. A command calls this first, since its error names the cause.
    pub(in crate::kafka) fn wait_until_reachable(&self) -> Result<()> {
        self.connect(&self.metadata_client()?).map(drop)
    }

    /// Waits until a broker answers, and says how many there are.
    pub(in crate::kafka) fn connect(&self, metadata_client: &BaseConsumer<ClientListener>) -> Result<usize> {
        let raw = self.topic_name(Topic::Raw);
        let started = Instant::now();
        loop {
            let timeout = started.elapsed().clamp(ATTEMPT_TIMEOUT / 2, 2 * ATTEMPT_TIMEOUT);
            let error = match metadata_client.fetch_metadata(Some(&raw), timeout) {
                Ok(metadata) => return Ok(metadata.brokers().len()),
                Err(error) => error,
            };
            // The listener hears of the cause only when the client is polled.
            while metadata_client.poll(Duration::from_millis(10)).is_some() {}
            let brokers = self.brokers();
            let cause = match metadata_client.context().last_failure() {
                Some((Code::Authentication, cause)) => {
                    halt!("Kafka at {brokers} refused the login: {cause}; check the kafka.sasl.* settings")
                }
                Some((_, cause)) => cause,
                None => error.to_string(),
            };
            if self.stop.is_raised() || started.elapsed() > RETRY_PERIOD {
                bail!("cannot reach Kafka at {brokers}: {cause}");
            }
            self.emit(Event::Unreachable { brokers, error: &cause });
        }
    }

    /// Repeats a request that changes nothing. `what` completes "cannot …". Each attempt may take
    /// longer, since one that times out also ends a slow login.
    pub(in crate::kafka) fn retry<T>(
        &self,
        what: &str,
        mut request: impl FnMut(Duration) -> KafkaResult<T>,
    ) -> Result<T> {
        let started = Instant::now();
        let deadline = started + RETRY_PERIOD;
        // The process may have been suspended during one attempt, so that one is never the last.
        let mut is_first_attempt = true;
        loop {
            let error = match request(started.elapsed().clamp(ATTEMPT_TIMEOUT, RETRY_PERIOD / 2)) {
                Ok(answer) => return Ok(answer),
                Err(error) => classify_error(error),
            };
            let is_out_of_time = !std::mem::take(&mut is_first_attempt) && Instant::now() > deadline;
            if is_halt(&error) || self.stop.is_raised() || is_out_of_time {
                return Err(error.context(format!("cannot {what} (Kafka at {})", self.brokers())));
            }
            self.stop.sleep(Duration::from_millis(50));
        }
    }
}
