//! `bitextd withdraw`.

use std::io::Write;

use bitextd_core::record::PairId;
use bitextd_core::weigh::Site;

use crate::kafka::{Ban, Cluster, Withdrawals, bans_of};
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
        let mut bans = Vec::from_iter(self.site.map(Ban::Site).or(self.id.map(|id| Ban::Pairs(vec![id]))));
        let mut out = std::io::stdout();
        if let Some(prefix) = self.as_in {
            TopicSettings { prefix: prefix.clone(), ..TopicSettings::default() }
                .check()
                .map_err(|error| UsageError(format!("--as-in: {error}")))?;
            if prefix == settings.topics.prefix {
                return Err(UsageError(
                    "--as-in takes the old prefix; give the new one with --set topics.prefix=NEW".into(),
                )
                .into());
            }
            bans = bans_of(&cluster, &prefix, &settings)?;
            let sites = bans.iter().filter(|ban| matches!(ban, Ban::Site(_))).count();
            let ids: usize =
                bans.iter().map(|ban| if let Ban::Pairs(ids) = ban { ids.len() } else { 0 }).sum();
            writeln!(out, "{prefix} bans {} and {}", counted(sites, "site"), counted(ids, "pair"))?;
            if self.dry_run || bans.is_empty() {
                return Ok(());
            }
            Withdrawals::make_way(&cluster, &settings)?;
        }
        let withdrawals = Withdrawals::find(&cluster, bans)?;
        let pairs = counted(withdrawals.found.values().map(Vec::len).sum(), "published pair");
        if self.dry_run {
            return Ok(writeln!(out, "would withdraw {pairs}")?);
        }
        withdrawals.issue(&settings)?;
        writeln!(out, "withdrew {pairs}; any that come later will be refused")?;
        if !withdrawals.wait()? {
            eprintln!(
                "no weigh role has taken this up yet; the next one will, and exports leave the pairs out already"
            );
        }
        Ok(())
    }
}

fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
