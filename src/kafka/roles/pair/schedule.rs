//! When the doubtful pairs of each site are decided. All times are in milliseconds since 1970.

use std::collections::BTreeMap;

use bitextd_core::pages::PageNumber;

/// Deciding takes time for each page of a site, so a large site must have been quiet for so much longer.
const QUIET_MILLISECONDS_PER_PAGE: u64 = 2;
/// A site that is never quiet is decided this long after it would first have been due.
const LONGEST_DELAY_MILLISECONDS: u64 = 3_600_000;

/// The pages that a site has gained since it was last decided.
struct Arrivals {
    first_page: PageNumber,
    first_time: u64,
    last_time: u64,
}

#[derive(Default)]
pub struct Schedule {
    undecided: BTreeMap<String, Arrivals>,
}

impl Schedule {
    pub fn is_empty(&self) -> bool {
        self.undecided.is_empty()
    }

    /// Pages must be noted in the order of their numbers.
    pub fn note_arrival(&mut self, site: &str, page: PageNumber, now: u64) {
        let first = Arrivals { first_page: page, first_time: now, last_time: now };
        self.undecided.entry(site.to_owned()).or_insert(first).last_time = now;
    }

    pub fn note_decision(&mut self, site: &str) {
        self.undecided.remove(site);
    }

    /// Whether the site has been decided since the page came.
    pub fn has_considered(&self, site: &str, page: PageNumber) -> bool {
        self.undecided.get(site).is_none_or(|arrivals| page < arrivals.first_page)
    }

    pub fn due_sites(&self, now: u64, quiet_seconds: u64, pages_in: impl Fn(&str) -> usize) -> Vec<String> {
        let is_due = |(site, arrivals): &(&String, &Arrivals)| {
            let quiet = 1000 * quiet_seconds + QUIET_MILLISECONDS_PER_PAGE * pages_in(site) as u64;
            now >= quiet + arrivals.last_time.min(arrivals.first_time + LONGEST_DELAY_MILLISECONDS)
        };
        self.undecided.iter().filter(is_due).map(|(site, _)| site.clone()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_site_is_due_once_it_is_quiet_or_has_been_busy_for_an_hour() {
        let mut schedule = Schedule::default();
        schedule.note_arrival("quiet", 0, 0);
        for minute in 0..=60 {
            schedule.note_arrival("busy", 1 + minute, 60_000 * minute as u64);
        }
        let due = |schedule: &Schedule, seconds: u64| schedule.due_sites(1000 * seconds, 90, |_| 0);
        assert_eq!(due(&schedule, 89), [""; 0]);
        assert_eq!(due(&schedule, 90), ["quiet"]);
        schedule.note_decision("quiet");
        assert!(schedule.has_considered("quiet", 0) && !schedule.has_considered("busy", 1));
        schedule.note_arrival("busy", 62, 3_660_000);
        assert_eq!(due(&schedule, 3689), [""; 0]);
        assert_eq!(due(&schedule, 3690), ["busy"]);
    }
}
