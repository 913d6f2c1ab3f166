//! Sets the gauges of the few sites that stand out, at each scrape. They are the only labels with crawled names.

use prometheus::core::{Atomic, GenericGaugeVec};

use super::metrics::Metrics;
use super::pages_by_site::PagesBySite;
use super::site_map::SiteSearch;
use super::sites::{Notable, SiteFigures, Sites};

/// Whether a name can stand unquoted in a shell's command or in a label. A crawled URL may have anything for a host.
pub fn is_plain_host_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphanumeric())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._".contains(&byte))
}

pub(super) fn set_site_gauges(metrics: &Metrics, sites: &Sites, count: usize) {
    let keep_ratio = |site: &SiteFigures| site.verdicts.kept as f64 / site.verdicts.total() as f64;
    let machine_ratio = |site: &SiteFigures| site.means.machine().unwrap_or_default();
    let template_pairs = |site: &SiteFigures| site.template_pairs() as i64;
    set_gauges(&metrics.site_keep_ratio, sites, (Notable::LowKeepRate, count), keep_ratio);
    set_gauges(&metrics.site_machine_ratio, sites, (Notable::MachineTranslation, count), machine_ratio);
    set_gauges(&metrics.site_templates, sites, (Notable::Templates, count), template_pairs);
}

fn set_gauges<Value: Atomic>(
    gauges: &GenericGaugeVec<Value>,
    sites: &Sites,
    wanted: (Notable, usize),
    value_of: impl Fn(&SiteFigures) -> Value::T,
) {
    gauges.reset();
    let chosen = sites.choose(SiteSearch::ALL, &[wanted]).sites;
    for (name, site) in chosen.iter().filter(|(name, _)| is_plain_host_name(name)) {
        gauges.with_label_values(&[name]).set(value_of(site));
    }
}

pub(super) fn set_page_gauges(metrics: &Metrics, pages: &PagesBySite, count: usize) {
    metrics.site_pages.reset();
    let chosen = pages.choose(SiteSearch::ALL, count).sites;
    for (name, site) in chosen.iter().filter(|(name, _)| is_plain_host_name(name)) {
        for (state, pages) in
            [("waiting", site.waiting), ("paired", site.paired), ("unpaired", site.unpaired())]
        {
            metrics.site_pages.with_label_values(&[name, state]).set(pages as i64);
        }
    }
}
