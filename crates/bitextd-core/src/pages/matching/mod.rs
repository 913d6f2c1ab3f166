//! Finds the pages of one site that translate each other, from their signatures alone.
//!
//! Links, URLs and an index of terms each propose a few partners for a page. Content then checks every
//! proposal, and the best are taken first. The work grows in step with the number of pages.

mod content;
mod eligibility;
mod evidence;
mod matcher;
mod outline;
mod proposals;
mod sure;
mod term_index;
mod url_patterns;

pub use matcher::{Match, match_site};
pub use sure::is_sure_pair;
