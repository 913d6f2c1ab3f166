//! For `benches/align`.

pub use crate::align::band::Band;
pub use crate::align::beads::{Features, NAMES, each_bead, omission, support};
pub use crate::align::lattice::{SHAPES, Scores, posteriors};
pub use crate::align::weights::FITTED;
pub use crate::align::{Bead, Documents, Search, Settings, Unit, align, decode, narrow, search_band, weigh};
pub use crate::lang::{Lang, LangPair};
pub use crate::lexicon::{Knowledge, Lexicon};
pub use crate::text::{Words, clean, sentences};
pub use crate::vectors::Vectors;
