//! All sections of the settings together.

use std::collections::{BTreeMap, BTreeSet};

use bitextd_core::models::{lexicon, store};
use bitextd_core::score::{self, align, domain, filter};
use bitextd_core::settings::PipelineSettings;
use bitextd_core::weigh::{dedupe, graph};
use bitextd_core::{learn, pages, record};
use serde::{Deserialize, Serialize};

use super::daemon::DaemonSettings;
use super::http::HttpSettings;
use super::kafka::KafkaProperties;
use super::log::LogSettings;
use super::topics::TopicSettings;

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
    pub models: store::Settings,
    pub output: record::Settings,
    pub pages: pages::Settings,
    pub topics: TopicSettings,
    /// The keys that the user gave a value, be it the default one.
    #[serde(skip)]
    pub given_keys: BTreeSet<String>,
}

impl Settings {
    /// Refuses values that have the right type but cannot be meant.
    pub(super) fn check(&self) -> Result<(), String> {
        self.daemon.check()?;
        self.pipeline().check()?;
        self.pages.check()?;
        self.topics.check()
    }

    /// Writes the settings as TOML, with secrets hidden.
    pub fn shown(&self) -> anyhow::Result<String> {
        let kafka = BTreeMap::from([("kafka", self.kafka.shown().collect::<BTreeMap<_, _>>())]);
        Ok(format!("{}\n{}", toml::to_string(self)?, toml::to_string(&kafka)?))
    }

    /// The part that the score role depends on.
    pub fn scoring(&self) -> score::Settings {
        self.pipeline().scoring()
    }

    fn pipeline(&self) -> PipelineSettings {
        let Settings { align, dedupe, domain, filter, graph, learn, lexicon, limits, models, output, .. } =
            self.clone();
        PipelineSettings { align, dedupe, domain, filter, graph, learn, lexicon, limits, models, output }
    }
}
