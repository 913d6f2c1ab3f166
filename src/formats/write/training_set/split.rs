//! The parts into which the pairs of a language pair are cut.

use serde::{Deserialize, Serialize};

/// Its name starts the names of its files.
#[derive(Serialize, Deserialize, strum::Display, strum::VariantArray, Clone, Copy, Default)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Split {
    #[default]
    Train,
    Validation,
}
