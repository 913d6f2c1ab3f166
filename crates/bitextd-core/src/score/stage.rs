//! The stages of scoring, for whoever wants to time them.

use strum::{EnumCount, IntoStaticStr, VariantArray};

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumCount, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Stage {
    /// Cleaning, splitting into sentences, and tokenising.
    Text,
    /// Aligning the sentences of a document pair.
    Align,
    /// The rules that need only the text.
    Rules,
    /// Linking words, and the match degree Γ.
    Link,
    Parse,
    Classify,
    /// Extracting the phrase pairs of a pair that is kept.
    Phrases,
    /// The pair's own `machine`.
    Machine,
    /// The keys of a kept pair's sentences and template.
    CapKeys,
}

impl Stage {
    pub const ALL: [Stage; Stage::COUNT] = *Stage::VARIANTS.first_chunk().expect("all are counted");

    /// Returns its name in metrics.
    pub fn code(self) -> &'static str {
        self.into()
    }
}
