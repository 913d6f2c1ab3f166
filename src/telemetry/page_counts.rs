//! What a transaction of the pair role has done with pages.

use bitextd_core::pages::UnpairedReason;
use bitextd_core::record::Invalid;

#[derive(Default)]
pub struct PageCounts {
    /// The records that were read from `pages`.
    pub read: u64,
    pub dead: Vec<Invalid>,
    /// The pages that have found their first partner.
    pub paired: u64,
    pub unpaired: Vec<UnpairedReason>,
    /// The records that were written to `raw`.
    pub pairs: u64,
}
