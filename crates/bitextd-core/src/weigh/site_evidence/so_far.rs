//! The evidence that one language pair of the daemon has so far. The journal has an entry for each slot.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::table::{SiteSlot, SiteTable, SlotNumber};
use super::tally::{SitePair, Tally};
use crate::record::{Pair, Verdict};
use crate::weigh::journal::Digest;

/// This many just fill a hash table of 2^19 places. The journal's keys depend on it, so it never changes.
type Table = SiteTable<458_752>;

#[derive(Default)]
pub struct SitesSoFar {
    table: Table,
    digests: HashMap<SlotNumber, Digest>,
}

impl SitesSoFar {
    /// Moves the `machine` of each pair by the pairs that its site had kept before it. Gives the slots that
    /// the kept ones change.
    pub fn judge<'a>(&self, pairs: impl Iterator<Item = &'a mut Pair>) -> BTreeMap<SlotNumber, SiteSlot> {
        let mut changed_slots = BTreeMap::new();
        for pair in pairs {
            let Some(site_pair) = SitePair::of(pair) else { continue };
            let site = site_pair.site_in_langs;
            let slot_at =
                |number| changed_slots.get(&number).or_else(|| self.table.slots.get(&number)).copied();
            let (number, earlier_pairs) = Table::find(site, slot_at);
            pair.set_machine(site_pair.machine_given(earlier_pairs, Tally::default()));
            if pair.verdict == Verdict::Keep {
                changed_slots.insert(number, SiteSlot::new(site, earlier_pairs.with(site_pair.tally())));
            }
        }
        changed_slots
    }

    /// The `machine` of a pair by all that its site has kept. One that is counted is no evidence for itself.
    pub fn machine_of(&self, pair: &SitePair, is_counted: bool) -> f32 {
        let own = if is_counted { pair.tally() } else { Tally::default() };
        pair.machine_given(self.table.tally(pair.site_in_langs).without(own), Tally::default())
    }

    /// Takes an entry of the journal, and gives the digest of the one that it replaces.
    pub fn set(&mut self, number: SlotNumber, slot: SiteSlot, digest: Digest) -> Option<Digest> {
        self.table.slots.insert(number, slot);
        self.digests.insert(number, digest)
    }

    pub fn digest(&self, number: SlotNumber) -> Option<Digest> {
        self.digests.get(&number).copied()
    }

    pub fn bytes(&self) -> usize {
        self.table.slots.allocation_size() + self.digests.allocation_size()
    }
}
