//! The formats that a training set can have.

/// A manifest names its set's format by the serialised form of this.
#[derive(serde::Serialize, Clone, Copy, Debug, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum TrainingSetFormat {
    /// A text file for each language, and a file of sentence weights for Marian
    Moses,
    /// Source and target as columns, and a file of sentence weights; see --links and --weight-column
    Tsv,
    /// Hugging Face's {"translation": {...}} lines, with scores and weights
    Jsonl,
    /// A table with scores, weights and URLs
    Parquet,
    /// A translation memory, TMX 1.4
    Tmx,
    /// A folder for Hugging Face's `datasets`: Parquet with a `translation` column, and a dataset card
    HuggingFace,
}
