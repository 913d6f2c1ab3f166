//! The `[graph]` section of the settings.

use serde::{Deserialize, Serialize};

/// No pair's prior is less than this, so that every weight is over 0.
const LEAST_PRIOR: f32 = 0.01;

/// What each sentence vertex restarts with.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Prior {
    /// All get the same, as in the paper.
    Uniform,
    Quality,
}

impl Prior {
    /// The prior of a pair: q in the equations. Its quality is asked for only if it counts.
    pub fn of(self, quality: impl FnOnce() -> f32) -> f32 {
        match self {
            Prior::Uniform => 1.0,
            Prior::Quality => quality().max(LEAST_PRIOR),
        }
    }

    /// The damping that holds unless one is set. At the paper's, the neighbours drown the quality.
    pub fn usual_damping(self) -> f64 {
        match self {
            Prior::Uniform => 0.85,
            Prior::Quality => 0.2,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub prior: Prior,
    /// The share of a rank that comes from the neighbours of its vertex: d in the equations.
    pub damping: f64,
    /// A rank is divided by the pair's number of tokens to this power: α in the equations.
    pub length_exponent: f64,
    /// The most tokens on either side of a phrase pair.
    pub phrase_length: usize,
    /// The most live pairs that one language pair may have.
    pub max_pairs: u64,
}

impl Default for Settings {
    fn default() -> Self {
        let prior = Prior::Uniform;
        Settings {
            prior,
            damping: prior.usual_damping(),
            length_exponent: 0.1,
            phrase_length: 3,
            max_pairs: 10_000_000,
        }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), String> {
        let require = |holds: bool, rule: &str| if holds { Ok(()) } else { Err(rule.to_owned()) };
        require((0.0..=0.99).contains(&self.damping), "graph.damping must be from 0 to 0.99")?;
        require((0.0..=2.0).contains(&self.length_exponent), "graph.length_exponent must be from 0 to 2")?;
        require((1..=7).contains(&self.phrase_length), "graph.phrase_length must be from 1 to 7")?;
        require((1..=500_000_000).contains(&self.max_pairs), "graph.max_pairs must be from 1 to 500000000")
    }

    /// The factor 1 / tokens^α, which turns a rank into a raw weight.
    pub fn length_discount(&self, tokens: u32) -> f32 {
        (tokens.max(1) as f32).powf(-self.length_exponent as f32)
    }
}
