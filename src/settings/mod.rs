//! The settings tree. Each module owns its section; `config/default.toml` is the reference.

mod daemon;
mod http;
mod layers;
mod log;
mod topics;

use std::collections::BTreeMap;
use std::fmt;

use bitextd_core::models::lexicon;
use bitextd_core::score::{self, align, domain, filter};
use bitextd_core::weigh::{dedupe, graph};
use bitextd_core::{learn, record};
use serde::{Deserialize, Serialize};

pub use daemon::DaemonSettings;
pub use http::HttpSettings;
pub use layers::{SettingsSources, load};
pub use log::{LogLevel, LogSettings};
pub use topics::{Topic, TopicSettings};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub align: align::Settings,
    pub daemon: DaemonSettings,
    pub dedupe: dedupe::Settings,
    pub domain: domain::Settings,
    pub filter: filter::Settings,
    pub graph: graph::Settings,
    pub http: HttpSettings,
    #[serde(skip)]
    pub kafka: KafkaProperties,
    pub learn: learn::Settings,
    pub lexicon: lexicon::Settings,
    pub limits: record::Limits,
    pub log: LogSettings,
    pub models: score::models::Settings,
    pub output: record::Settings,
    pub topics: TopicSettings,
}

impl Settings {
    /// Refuses values that have the right type but cannot be meant.
    fn check(&self) -> Result<(), String> {
        self.daemon.check()?;
        self.dedupe.check()?;
        self.filter.check()?;
        self.graph.check()?;
        self.topics.check()
    }

    /// As TOML, with secrets hidden.
    pub fn shown(&self) -> anyhow::Result<String> {
        let kafka = BTreeMap::from([("kafka", self.kafka.shown().collect::<BTreeMap<_, _>>())]);
        Ok(format!("{}\n{}", toml::to_string(self)?, toml::to_string(&kafka)?))
    }

    /// The part that the score role depends on.
    pub fn scoring(&self) -> score::Settings {
        score::Settings {
            align: self.align.clone(),
            domain: self.domain.clone(),
            filter: self.filter.clone(),
            phrase_length: self.graph.phrase_length,
            learn: self.learn.clone(),
            lexicon: self.lexicon.clone(),
            limits: self.limits.clone(),
            models: self.models.clone(),
            explain: self.output.explain,
        }
    }
}

/// librdkafka properties by their dotted names. Its `Debug` hides secrets.
#[derive(Clone, Default, PartialEq)]
pub struct KafkaProperties(pub BTreeMap<String, String>);

impl KafkaProperties {
    pub fn is_secret(name: &str) -> bool {
        ["password", "passphrase", "secret", ".pem", "jaas", "oauthbearer.config", "ssl_key"]
            .iter()
            .any(|part| name.contains(part))
    }

    /// The properties as they may be shown.
    pub fn shown(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| {
            (name.as_str(), if Self::is_secret(name) { "(hidden)" } else { value.as_str() })
        })
    }
}

impl fmt::Debug for KafkaProperties {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.shown()).finish()
    }
}
