//! The loop of the second stage, in which new pages, quiet sites and old pages take turns.

use std::collections::BTreeSet;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use anyhow::Result;
use bitextd_core::pages::{PageNumber, UnpairedReason};
use bitextd_core::record::{Fault, Invalid};
use rdkafka::Message as _;

use super::owner::PageOwner;
use super::schedule::Schedule;
use super::texts::Texts;
use crate::kafka::failpoint;
use crate::kafka::lock::lock;
use crate::kafka::topics::pages::read_extracted;
use crate::telemetry::Role;

/// A batch of new pages is closed at this size.
const BATCH_BYTES: usize = 8 << 20;
/// What a record costs beyond its value, so that a flood of empty ones is bounded too.
const RECORD_OVERHEAD: usize = 1024;
const IDLE_POLL: Duration = Duration::from_millis(250);
/// Sites are decided for this long before new pages have their turn again.
const DECIDING_TIME: Duration = Duration::from_secs(1);
/// A full partition lets this share of its pages go at once, so that it does not decide a site for each new page.
const SHARE_CROWDED_OUT: usize = 10;
const MAX_DEPARTURES_PER_TRANSACTION: usize = 20_000;

pub fn pair_until_stopped(owner: &mut PageOwner<'_>) -> Result<()> {
    // The last owner may have been stopped before or while it decided any site.
    let mut schedule = Schedule::default();
    for (number, page) in owner.held.oldest_first() {
        schedule.note_arrival(&page.site, number, now());
    }
    while !owner.is_stopping() {
        let taken = take_new_pages(owner, &mut schedule)?;
        let quiet_seconds = owner.assignment.daemon.settings.pages.quiet_seconds;
        let due = schedule.due_sites(now(), quiet_seconds, |site| owner.held.count_in_site(site));
        let deadline = Instant::now() + DECIDING_TIME;
        decide_sites(owner, &mut schedule, due.into_iter().take_while(|_| Instant::now() < deadline))?;
        release_old_pages(owner, &mut schedule)?;
        owner.report();
        owner.transactor.drain_events();

        let mut progress = lock(&owner.assignment.daemon.progress);
        progress.pages_taken += taken;
        progress.page_pairs += std::mem::take(&mut owner.published);
        match schedule.is_empty() {
            true => progress.undecided_partitions.remove(&owner.partition),
            false => progress.undecided_partitions.insert(owner.partition),
        };
    }
    Ok(())
}

/// In milliseconds since 1970.
fn now() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as u64)
}

/// Holds the pages that have come, and publishes their sure pairs. Says how many there were.
fn take_new_pages(owner: &mut PageOwner<'_>, schedule: &mut Schedule) -> Result<u64> {
    let records = read_batch(owner)?;
    let mut texts = Texts::new();
    for (offset, value) in &records {
        owner.next_offset = offset + 1;
        let Some(page) = read_extracted(value, || owner.origin_of(*offset))? else {
            let error = "this is no record of the pair role; pages belong on the pages topic";
            owner.add_dead_letter(Invalid::new(owner.origin_of(*offset), Fault::InternalError, error), value);
            continue;
        };
        let site = page.site.clone();
        let text = page.text.clone();
        if owner.held.add(*offset, page, now()) {
            schedule.note_arrival(&site, *offset, now());
            texts.insert(*offset, text);
        }
    }
    if records.is_empty() {
        // Once retention has removed the last transaction marker, a head before it would look like lost input.
        let position = owner.reader.positions()?.get(&owner.partition).copied();
        owner.next_offset = owner.next_offset.max(position.unwrap_or(0));
    }
    let pairs: BTreeSet<_> = texts.keys().flat_map(|page| owner.held.sure_pairs_of(*page)).collect();
    owner.publish(&Vec::from_iter(pairs), &texts)?;
    Ok(records.len() as u64)
}

/// Waits a moment for a first record, and then reads on for one commit interval.
fn read_batch(owner: &PageOwner<'_>) -> Result<Vec<(i64, Vec<u8>)>> {
    let interval = owner.assignment.daemon.settings.daemon.commit_interval();
    let mut records = Vec::new();
    let mut bytes = 0;
    let mut due = None;
    let mut wait = IDLE_POLL;
    while bytes < BATCH_BYTES
        && let Some(record) = owner.reader.poll(wait)?
    {
        bytes += record.payload_len() + RECORD_OVERHEAD;
        records.push((record.offset(), record.payload().unwrap_or_default().to_vec()));
        wait = due.get_or_insert_with(|| Instant::now() + interval).saturating_duration_since(Instant::now());
    }
    Ok(records)
}

fn decide_sites(
    owner: &mut PageOwner<'_>,
    schedule: &mut Schedule,
    sites: impl Iterator<Item = String>,
) -> Result<()> {
    let mut pairs = Vec::new();
    for site in sites {
        pairs.extend(owner.held.pairs_in_site(&site));
        schedule.note_decision(&site);
        failpoint::reach(Role::Pair, "decided");
    }
    // Pages that came together are fetched together.
    pairs.sort_unstable();
    owner.publish(&pairs, &Texts::new())
}

/// Lets go of the pages whose time is up, and of the oldest if there are too many. Each has its last chance first.
fn release_old_pages(owner: &mut PageOwner<'_>, schedule: &mut Schedule) -> Result<()> {
    let settings = &owner.assignment.daemon.settings.pages;
    let held = owner.held.oldest_first().len();
    let excess = if held > settings.max_held {
        held - settings.max_held + settings.max_held / SHARE_CROWDED_OUT
    } else {
        0
    };
    let expired_before = now().saturating_sub(1000 * settings.wait_seconds);
    let mut leaving: Vec<(PageNumber, UnpairedReason)> = Vec::new();
    let mut undecided = BTreeSet::new();
    for (number, page) in owner.held.oldest_first().take(MAX_DEPARTURES_PER_TRANSACTION) {
        leaving.push(match page.arrived {
            arrived if arrived < expired_before => (number, UnpairedReason::NoPartner),
            _ if leaving.len() < excess => (number, UnpairedReason::CrowdedOut),
            _ => break,
        });
        if !schedule.has_considered(&page.site, number) {
            undecided.insert(page.site.clone());
        }
    }
    decide_sites(owner, schedule, undecided.into_iter())?;
    // A stop may have left some of their pairs unpublished.
    if !owner.is_stopping() {
        leaving.into_iter().for_each(|(number, reason)| owner.held.release(number, reason));
    }
    owner.commit()
}
