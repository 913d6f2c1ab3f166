//! The tallies of any number of sites, in a fixed number of slots.
//!
//! A site's hash gives it a group of eight slots. When those are taken, the site in them with the fewest pairs
//! is forgotten, so a flood of small sites does not push out a large one.

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::tally::Tally;

const SLOTS_PER_GROUP: u32 = 8;

pub type SlotNumber = u32;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SiteSlot {
    site: u64,
    tally: Tally,
}

/// A slot takes memory only once it is used.
#[derive(Default)]
pub struct SiteTable<const SLOTS: u32> {
    pub slots: HashMap<SlotNumber, SiteSlot>,
}

impl<const SLOTS: u32> SiteTable<SLOTS> {
    pub fn tally(&self, site: u64) -> Tally {
        Self::find(site, |number| self.slots.get(&number).copied()).1
    }

    pub fn add(&mut self, site: u64, more: Tally) {
        let (number, tally) = Self::find(site, |number| self.slots.get(&number).copied());
        self.slots.insert(number, SiteSlot::new(site, tally.with(more)));
    }

    /// Gives the slot that the site has or would take, and its tally so far. A group fills from its start,
    /// and no slot is ever emptied.
    pub fn find(site: u64, slot_at: impl Fn(SlotNumber) -> Option<SiteSlot>) -> (SlotNumber, Tally) {
        let first = (site % u64::from(SLOTS / SLOTS_PER_GROUP)) as u32 * SLOTS_PER_GROUP;
        let mut smallest = (u32::MAX, first);
        for number in first..first + SLOTS_PER_GROUP {
            match slot_at(number) {
                None => return (number, Tally::default()),
                Some(slot) if slot.site == site => return (number, slot.tally),
                Some(slot) => smallest = smallest.min((slot.tally.pairs, number)),
            }
        }
        (smallest.1, Tally::default())
    }
}

impl SiteSlot {
    pub(super) fn new(site: u64, tally: Tally) -> Self {
        SiteSlot { site, tally }
    }
}
