//! Opens a scorer, with the text files that its settings name. The core reads none itself.

use bitextd_core::score::{self, Scorer};

use super::{block_lists, domains};
use crate::usage_error::UsageError;

/// A scorer that knows the domains and the block lists which the settings name.
pub fn open_scorer(settings: score::Settings) -> anyhow::Result<Scorer> {
    let block_lists = block_lists::load(&settings.filter)?;
    let scorer = domains::load(&settings.domain).and_then(|domains| Scorer::new(settings, domains));
    Ok(scorer.map_err(UsageError::from_cause)?.with_block_lists(block_lists))
}
