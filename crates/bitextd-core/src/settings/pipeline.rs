//! The sections of the settings that the core reads.

use serde::{Deserialize, Serialize};

use crate::models::{lexicon, store};
use crate::score::{self, align, domain, filter};
use crate::weigh::{dedupe, graph};
use crate::{learn, record};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PipelineSettings {
    pub align: align::Settings,
    pub dedupe: dedupe::Settings,
    pub domain: domain::Settings,
    pub filter: filter::Settings,
    pub graph: graph::Settings,
    pub learn: learn::Settings,
    pub lexicon: lexicon::Settings,
    pub limits: record::Limits,
    pub models: store::Settings,
    pub output: record::Settings,
}

impl PipelineSettings {
    /// Refuses values that have the right type but cannot be meant.
    pub fn check(&self) -> Result<(), String> {
        self.dedupe.check()?;
        self.filter.check()?;
        self.graph.check()
    }

    /// The part that the score role depends on.
    pub fn scoring(self) -> score::Settings {
        score::Settings {
            align: self.align,
            domain: self.domain,
            filter: self.filter,
            block_lists: Default::default(),
            phrase_length: self.graph.phrase_length,
            learn: self.learn,
            lexicon: self.lexicon,
            limits: self.limits,
            models: self.models,
            explain: self.output.explain,
        }
    }
}
