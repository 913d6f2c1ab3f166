//! What `benches/align` needs of the aligner and its word models.

pub use bitextd_core::language::{Lang, LangPair};
pub use bitextd_core::models::lexicon::{Lexicon, WordModels};
pub use bitextd_core::models::vectors::Vectors;
pub use bitextd_core::score::align::band::Band;
pub use bitextd_core::score::align::bead_features::{
    BeadFeatures, FEATURE_NAMES, for_each_bead, omission_features, weighted_sum, word_support,
};
pub use bitextd_core::score::align::lattice::{StepScores, posteriors};
pub use bitextd_core::score::align::step::BEAD_SHAPES;
pub use bitextd_core::score::align::weights::FITTED_WEIGHTS;
pub use bitextd_core::score::align::{
    Bead, DocumentPair, InputSentence, SearchSpace, Settings, align, decode, narrow_search, search_band,
};
pub use bitextd_core::text::{Words, clean, sentences};

// Code that was written for the first release knows these items by other names.
pub use self::{
    BEAD_SHAPES as SHAPES, BeadFeatures as Features, DocumentPair as Documents, FEATURE_NAMES as NAMES,
    FITTED_WEIGHTS as FITTED, InputSentence as Unit, SearchSpace as Search, StepScores as Scores,
    WordModels as Knowledge, for_each_bead as each_bead, narrow_search as narrow,
    omission_features as omission, weighted_sum as weigh, word_support as support,
};
