//! The `kafka.*` settings: our defaults, what is refused, and keeping secrets out of every message.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Result, anyhow, bail, ensure};
use rdkafka::ClientConfig;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::BaseConsumer;
use rdkafka::error::KafkaError;
use rdkafka::producer::BaseProducer;

#[cfg(feature = "tls")]
use super::oidc::TokenSource;
use super::security::{Features, check_features, check_tls_files, find_system_authorities};
use crate::settings::{KafkaProperties, hide_secrets_in_urls};
use crate::usage_error::UsageError;

const SESSION_TIMEOUT_MS: u64 = 20_000;

const DEFAULTS: [(&str, &str); 9] = [
    ("bootstrap.servers", "127.0.0.1:9092"),
    ("client.id", "bitextd"),
    ("compression.type", "lz4"),
    // What a consumer holds ahead of its reader. It stops fetching there, and looks again soon.
    ("queued.max.messages.kbytes", "8192"),
    ("fetch.queue.backoff.ms", "20"),
    ("queue.buffering.max.kbytes", "65536"),
    // A transaction often has to wait a moment for the end of the one before.
    ("retry.backoff.ms", "20"),
    ("reconnect.backoff.max.ms", "2000"),
    ("topic.metadata.refresh.interval.ms", "30000"),
];

/// librdkafka's second names for some properties, each with the name that this file uses.
const ALIASES: [(&str, &str); 7] = [
    ("metadata.broker.list", "bootstrap.servers"),
    ("compression.codec", "compression.type"),
    ("request.required.acks", "acks"),
    ("auto.commit.enable", "enable.auto.commit"),
    ("sasl.mechanisms", "sasl.mechanism"),
    ("sasl.oauthbearer.client.credentials.client.id", "sasl.oauthbearer.client.id"),
    ("sasl.oauthbearer.client.credentials.client.secret", "sasl.oauthbearer.client.secret"),
];

const YES: &[&str] = &["true", "t", "1"];
const NO: &[&str] = &["false", "f", "0"];

/// The properties that the delivery promise rests on. Each has its name, the values that do no harm
/// (the first is the one in force), and the reason why others are refused.
const FIXED_PROPERTIES: [(&str, &[&str], &str); 11] = [
    ("acks", &["all", "-1"], "a record that only some replicas have can be lost"),
    ("allow.auto.create.topics", NO, "a topic made with the broker's defaults would expire"),
    (
        "auto.offset.reset",
        &["error", "earliest", "smallest", "beginning"],
        "input would be skipped in silence; `run --start` says where to start",
    ),
    ("enable.auto.commit", NO, "offsets must be committed in the transaction that holds their results"),
    ("enable.idempotence", YES, "transactions need it"),
    ("group.id", &[], "the groups are named after topics.prefix"),
    ("group.protocol", &["classic"], "the score role is fenced by the classic protocol's generations"),
    ("isolation.level", &["read_committed"], "aborted records would be processed"),
    ("partition.assignment.strategy", &[], "each role needs its own"),
    ("partitioner", &["murmur2_random", "murmur2"], "scored and weights could not be joined"),
    (
        "transactional.id",
        &[],
        "the ids are named after topics.prefix and the partitions, which fences zombies",
    ),
];

/// The user's properties, checked and laid over the defaults.
pub struct ClientProperties {
    values: BTreeMap<String, String>,
    /// The values that no message may show.
    secrets: Vec<String>,
    pub transaction_timeout: Duration,
    pub is_transaction_timeout_given: bool,
    /// There is one if the clients log in by OIDC.
    #[cfg(feature = "tls")]
    pub tokens: Option<TokenSource>,
}

impl ClientProperties {
    pub fn new(user: &KafkaProperties, brokers: Option<&str>) -> Result<ClientProperties> {
        let mut values: BTreeMap<_, _> =
            DEFAULTS.map(|(name, value)| (name.to_owned(), value.to_owned())).into();
        for (given, value) in &user.0 {
            // librdkafka also takes a topic's properties with this in front.
            let bare = given.strip_prefix("topic.").unwrap_or(given);
            let name = ALIASES.iter().find(|(alias, _)| *alias == bare).map_or(bare, |(_, name)| name);
            match FIXED_PROPERTIES.iter().find(|(fixed, ..)| *fixed == name) {
                Some((_, harmless, _)) if harmless.contains(&&*value.trim().to_lowercase()) => {}
                Some((_, _, why)) => bail!("kafka.{given}={value} is refused: {why}"),
                None => {
                    let stored_name = if name == bare { given } else { name };
                    values.insert(stored_name.to_owned(), value.clone());
                }
            }
        }
        if let Some(brokers) = brokers {
            values.insert("bootstrap.servers".into(), brokers.into());
        }
        check_brokers(&values["bootstrap.servers"])?;
        check_features(&values, Features::BUILT)?;
        check_tls_files(&values)?;
        find_system_authorities(&mut values);
        let mut properties = ClientProperties {
            #[cfg(feature = "tls")]
            tokens: super::security::take_token_source(&mut values)?,
            secrets: user.secrets().map(str::to_owned).collect(),
            transaction_timeout: Duration::ZERO,
            is_transaction_timeout_given: values.contains_key("transaction.timeout.ms"),
            values,
        };
        // A dead process's open transaction holds up every reader, so it should not outlive the session.
        let session = properties.number_or_insert("session.timeout.ms", SESSION_TIMEOUT_MS);
        let transaction = properties.number_or_insert("transaction.timeout.ms", session.max(1000));
        properties.number_or_insert("heartbeat.interval.ms", (session / 4).clamp(1, 1000));
        properties.transaction_timeout = Duration::from_millis(transaction);
        // librdkafka reads the certificates, and sees whether the properties agree, only as it makes a client.
        let config = properties.config_with_no_brokers();
        let made = config.create::<BaseConsumer>().and_then(|_| config.create::<BaseProducer>());
        made.map_err(|error| anyhow!(properties.refusal(error)))?;
        Ok(properties)
    }

    /// Some properties are refused only in a producer that has transactions.
    pub fn check_for_transactions(&self) -> Result<(), UsageError> {
        let made = self.config_with_no_brokers().set("transactional.id", "check").create::<BaseProducer>();
        made.map(drop).map_err(|error| UsageError(self.refusal(error)))
    }

    /// A client that is made from this connects to nothing.
    fn config_with_no_brokers(&self) -> ClientConfig {
        let mut config = self.config();
        config.remove("bootstrap.servers").remove("debug");
        config
    }

    pub fn brokers(&self) -> &str {
        &self.values["bootstrap.servers"]
    }

    pub fn number(&self, name: &str) -> Option<u64> {
        self.values.get(name)?.trim().parse().ok()
    }

    fn number_or_insert(&mut self, name: &str, default: u64) -> u64 {
        self.values.entry(name.into()).or_insert_with(|| default.to_string());
        self.number(name).unwrap_or(default)
    }

    pub fn config(&self) -> ClientConfig {
        let mut config: ClientConfig = self.values.clone().into_iter().collect();
        for (name, values, _) in FIXED_PROPERTIES {
            if let Some(value) = values.first() {
                config.set(name, *value);
            }
        }
        let debugging = self.values.contains_key("debug");
        config.set_log_level(if debugging { RDKafkaLogLevel::Debug } else { RDKafkaLogLevel::Warning });
        config
    }

    /// Says why librdkafka would not make a client. The error's own text would quote the value.
    pub fn refusal(&self, error: KafkaError) -> String {
        self.scrub(&match error {
            KafkaError::ClientConfig(_, cause, name, _) => format!("kafka.{name} is refused: {cause}"),
            other => format!("the kafka.* settings are refused: {other}"),
        })
    }

    /// Hides the value of every secret property wherever it occurs in the text, and the secrets of URLs.
    pub fn scrub(&self, text: &str) -> String {
        let text = self.secrets.iter().fold(text.to_owned(), |text, secret| text.replace(secret, "(hidden)"));
        hide_secrets_in_urls(&text)
    }
}

/// librdkafka would take a login for a part of the host's name, and every message would then show it.
fn check_brokers(brokers: &str) -> Result<()> {
    ensure!(!brokers.trim().is_empty(), "--brokers is empty; it takes HOST:PORT");
    ensure!(
        !brokers.contains(['@', '?']),
        "--brokers and kafka.bootstrap.servers take only HOST:PORT; a login goes in kafka.sasl.username and \
         kafka.sasl.password"
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn properties(user: &[(&str, &str)]) -> Result<ClientProperties> {
        let user = user.iter().map(|(name, value)| (name.to_string(), value.to_string()));
        ClientProperties::new(&KafkaProperties(user.collect()), None)
    }

    fn refusal(user: &[(&str, &str)]) -> String {
        properties(user).err().expect("is refused").to_string()
    }

    #[test]
    fn a_setting_that_would_break_the_promise_is_refused_under_any_of_its_names() {
        for (name, value) in [
            ("acks", "1"),
            ("topic.request.required.acks", "0"),
            ("enable.auto.commit", "TRUE"),
            ("isolation.level", "read_uncommitted"),
            ("auto.offset.reset", "latest"),
            ("transactional.id", "mine"),
        ] {
            assert!(refusal(&[(name, value)]).starts_with(&format!("kafka.{name}={value} is refused: ")));
        }
    }

    #[test]
    fn a_harmless_value_is_taken_but_changes_nothing() {
        let config = properties(&[("acks", "-1"), ("auto.offset.reset", "earliest")]).unwrap().config();
        assert_eq!((config.get("acks"), config.get("auto.offset.reset")), (Some("all"), Some("error")));
    }

    #[test]
    fn the_transaction_timeout_follows_the_session_timeout_unless_it_is_set() {
        let timeout = |user| properties(user).unwrap().transaction_timeout.as_millis();
        assert_eq!(timeout(&[("session.timeout.ms", "6000")]), 6000);
        assert_eq!(timeout(&[("session.timeout.ms", "6000"), ("transaction.timeout.ms", "9000")]), 9000);
    }

    #[test]
    fn a_misspelt_property_is_named_without_its_value() {
        let message = refusal(&[("sasl.pasword", "hunter2")]);
        assert!(message.contains("kafka.sasl.pasword") && !message.contains("hunter2"), "{message}");
        let scrubbed = properties(&[("sasl.password", "hunter2")]).unwrap().scrub("bad hunter2");
        assert_eq!(scrubbed, "bad (hidden)");
    }
}
