//! For `benches/align`.

pub use bitextd_core::language::{Lang, LangPair};
pub use bitextd_core::models::lexicon::{Lexicon, WordModels};
pub use bitextd_core::models::vectors::Vectors;
pub use bitextd_core::score::align::band::Band;
pub use bitextd_core::score::align::beads::{Features, NAMES, each_bead, omission, support};
pub use bitextd_core::score::align::lattice::{SHAPES, Scores, posteriors};
pub use bitextd_core::score::align::weights::FITTED;
pub use bitextd_core::score::align::{
    Bead, Documents, Search, Settings, Unit, align, decode, narrow, search_band, weigh,
};
pub use bitextd_core::text::{Words, clean, sentences};
