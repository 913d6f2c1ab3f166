//! The formats that a training set can have.

/// A manifest names its set's format by the serialised form of this.
#[derive(serde::Serialize, Clone, Copy, Debug, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum TrainingSetFormat {
    /// A text file for each language, and a file of sentence weights for Marian
    Moses,
    /// Two columns, or three with --links, and a file of sentence weights
    Tsv,
    /// Hugging Face's {"translation": {...}} lines, with scores and weights
    Jsonl,
    /// A table with scores, weights and URLs
    Parquet,
    /// A translation memory, TMX 1.4
    Tmx,
}
