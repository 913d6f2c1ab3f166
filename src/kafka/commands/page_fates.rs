//! Reads for a report which pages wait for a partner, and which have left with none.

use anyhow::Result;
use bitextd_core::pages::UnpairedReason;
use hashbrown::HashMap;
use rdkafka::Message as _;
use serde::Deserialize;
use strum::VariantArray;

use crate::kafka::client::{Cluster, TopicScanner};
use crate::kafka::topics::pages::{HeldEntry, read_held_entry};
use crate::settings::Topic;
use crate::telemetry::{PagesBySite, Role};

/// Counts into `pages`, and says whether the pair role has its topics.
pub fn read_pages_without_partner(cluster: &Cluster, pages: &mut PagesBySite) -> Result<bool> {
    let scanner = TopicScanner::new(cluster, Role::Weigh)?;
    if !scanner.has_topic(Topic::Held)? {
        return Ok(false);
    }
    let mut sites_of_waiting_pages = HashMap::new();
    scanner.scan_topic(Topic::Held, &[], &scanner.ends(Topic::Held)?, |entry| {
        let partition = entry.partition();
        let origin = || format!("{}/{partition}/{}", entry.topic(), entry.offset());
        match read_held_entry(entry.key().unwrap_or_default(), entry.payload(), origin)? {
            HeldEntry::Page(number, Some(page)) if !page.is_paired() => {
                sites_of_waiting_pages.insert((partition, number), page.site);
            }
            HeldEntry::Page(number, _) => drop(sites_of_waiting_pages.remove(&(partition, number))),
            HeldEntry::Head { .. } => {}
        }
        Ok(())
    })?;
    scanner.scan_topic(Topic::Unpaired, &[], &scanner.ends(Topic::Unpaired)?, |record| {
        if let Ok(page) = serde_json::from_slice::<UnpairedRecord>(record.payload().unwrap_or_default())
            && let Some(reason) = UnpairedReason::VARIANTS.iter().find(|reason| reason.code() == page.reason)
        {
            pages.count_unpaired(&page.site, &page.url, *reason);
        }
        Ok(())
    })?;
    sites_of_waiting_pages.values().for_each(|site| pages.count_waiting(site));
    Ok(true)
}

#[derive(Deserialize)]
struct UnpairedRecord {
    url: String,
    site: String,
    reason: String,
}
