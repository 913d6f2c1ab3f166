//! `bitextd withdraw`: bans a site or a pair, or copies the bans of another prefix.

use std::io::Write;

use bitextd_core::record::PairId;
use bitextd_core::weigh::Site;

use crate::console::{self, say};
use crate::kafka::{Ban, Cluster, Withdrawals, bans_under_prefix, prepare_all_topics};
use crate::settings::{Settings, TopicSettings};
use crate::usage_error::UsageError;

/// Take published pairs back, and refuse them from now on. Their text stays in Kafka
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("what").required(true).args(["site", "id", "as_in"]))]
pub struct Args {
    /// The Kafka cluster [default: kafka.bootstrap.servers, or 127.0.0.1:9092]
    #[arg(long, value_name = "HOST:PORT")]
    brokers: Option<String>,
    /// Every pair with either URL on this host or on a subdomain of it
    #[arg(long, value_name = "HOST")]
    site: Option<Site>,
    /// One pair
    #[arg(long, value_name = "PAIR_ID")]
    id: Option<PairId>,
    /// Everything that was withdrawn under another topics.prefix. Use it before a replay
    #[arg(long, value_name = "PREFIX")]
    as_in: Option<String>,
    /// Only count the pairs
    #[arg(long)]
    dry_run: bool,
}

impl Args {
    pub fn run(self, settings: Settings) -> anyhow::Result<()> {
        let cluster = Cluster::new(&settings, self.brokers.as_deref())
            .map_err(|error| UsageError(error.to_string()))?;
        let mut bans = match (self.site, self.id) {
            (Some(site), _) => vec![Ban::Site(site)],
            (None, Some(id)) => vec![Ban::Pairs(vec![id])],
            (None, None) => Vec::new(),
        };
        let mut out = console::stdout();
        if let Some(prefix) = self.as_in {
            check_old_prefix(&prefix, &settings)?;
            bans = bans_under_prefix(&cluster, &prefix, &settings)?;
            writeln!(out, "{prefix} bans {}", describe_bans(&bans))?;
            if self.dry_run || bans.is_empty() {
                return Ok(());
            }
            // The new prefix may not have been used yet.
            prepare_all_topics(&cluster, settings.limits.record_bytes)?;
        }
        let withdrawals = Withdrawals::find(&cluster, bans)?;
        let pairs = counted(withdrawals.found.values().map(Vec::len).sum(), "published pair");
        if self.dry_run {
            return Ok(writeln!(out, "would withdraw {pairs}")?);
        }
        withdrawals.issue(&settings)?;
        writeln!(out, "withdrew {pairs}; any that come later will be refused")?;
        if !withdrawals.wait()? {
            say!(
                "no weigh role has taken this up yet; the next one will, and exports leave the pairs out already"
            );
        }
        Ok(())
    }
}

fn check_old_prefix(prefix: &str, settings: &Settings) -> Result<(), UsageError> {
    let old_topics = TopicSettings { prefix: prefix.to_owned(), ..TopicSettings::default() };
    old_topics.check().map_err(|error| UsageError(format!("--as-in: {error}")))?;
    if prefix == settings.topics.prefix {
        return Err(UsageError(
            "--as-in takes the old prefix; give the new one with --set topics.prefix=NEW".into(),
        ));
    }
    Ok(())
}

fn describe_bans(bans: &[Ban]) -> String {
    let mut sites = 0;
    let mut pairs = 0;
    for ban in bans {
        match ban {
            Ban::Site(_) => sites += 1,
            Ban::Pairs(ids) => pairs += ids.len(),
        }
    }
    format!("{} and {}", counted(sites, "site"), counted(pairs, "pair"))
}

fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
