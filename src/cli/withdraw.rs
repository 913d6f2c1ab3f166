//! `bitextd withdraw`: bans sites or pairs, lists the bans, lifts them, or copies those of another prefix.

use std::collections::HashMap;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use bitextd_core::record::PairId;
use bitextd_core::weigh::{BanCause, BanList, BannedPair, Site};

use crate::console::{self, counted, say};
use crate::formats::text::{Line, Lines, name_of, open_text};
use crate::kafka::{
    Cluster, Lift, Withdrawal, prepare_all_topics, read_bans, read_bans_under_prefix, wait_for_weigh_role,
};
use crate::settings::{Settings, TopicSettings};
use crate::usage_error::UsageError;

const EXAMPLES: &str = "\
Examples:
  bitextd withdraw --site example.org --site bücher.example --dry-run
  bitextd withdraw --sites-from takedowns.txt
  bitextd withdraw --list
  bitextd withdraw --lift --site example.org";

/// A warning names no more sites or pairs than this.
const MAX_NAMES_IN_WARNING: usize = 20;
/// A line of a file of sites may be a whole URL with a comment, but none is longer than this.
const MAX_LINE_BYTES: usize = 64 << 10;

/// Take published pairs back, and refuse them until the ban is lifted. Their text stays in Kafka
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("what").required(true).multiple(true))]
pub struct Args {
    /// The Kafka cluster [default: kafka.bootstrap.servers, or 127.0.0.1:9092]
    #[arg(long, value_name = "HOST:PORT")]
    brokers: Option<String>,
    /// Every pair with either URL on this host or on a subdomain of it; may be repeated
    #[arg(long, value_name = "HOST", group = "what", num_args = 1.., value_delimiter = ',')]
    site: Vec<Site>,
    /// The sites in this file, one a line; `#` starts a comment, and `-` is standard input
    #[arg(long, value_name = "FILE", group = "what")]
    sites_from: Option<PathBuf>,
    /// One pair; may be repeated
    #[arg(long, value_name = "PAIR_ID", group = "what", num_args = 1.., value_delimiter = ',')]
    id: Vec<PairId>,
    /// Everything that is banned under another topics.prefix. Use it before a replay
    #[arg(long, value_name = "PREFIX", group = "what", conflicts_with_all = ["site", "sites_from", "id", "lift"])]
    as_in: Option<String>,
    /// Print the bans in force
    #[arg(long, group = "what", conflicts_with_all = ["site", "sites_from", "id", "as_in", "lift"])]
    list: bool,
    /// End the bans of these sites or pairs. Their pairs are kept when they come again
    #[arg(long)]
    lift: bool,
    /// Let a site be a public suffix, such as co.uk or github.io, with every owner's sites below it
    #[arg(long)]
    allow_public_suffix: bool,
    /// Only count the pairs
    #[arg(long)]
    dry_run: bool,
}

impl Args {
    pub fn run(mut self, settings: Settings) -> Result<()> {
        if let Some(path) = &self.sites_from {
            self.site.extend(read_sites(path)?);
        }
        if !self.lift && !self.allow_public_suffix {
            refuse_public_suffixes(&self.site)?;
        }
        let cluster = Cluster::new(&settings, self.brokers.as_deref())?;
        match &self.as_in {
            Some(prefix) => self.copy_bans(prefix, &cluster, &settings),
            None if self.list => print_bans(&read_bans(&cluster)?),
            None if self.lift => self.lift_bans(&cluster, &settings),
            None => self.withdraw(&cluster, &settings),
        }
    }

    fn withdraw(&self, cluster: &Cluster, settings: &Settings) -> Result<()> {
        let named: Vec<_> = self.id.iter().map(|&id| BannedPair { id, cause: BanCause::Named }).collect();
        let bans = BanList::new(&self.site, &named);
        let Withdrawal { covered, changes } = Withdrawal::find(cluster, &bans)?;
        let idle_sites = bans.sites().filter(|site| !covered.sites.contains(site)).map(Site::to_string);
        let idle_ids = self.id.iter().filter(|id| !covered.contains(**id)).map(PairId::to_string);
        warn_of(
            "no published pair matches",
            idle_sites.chain(idle_ids).collect(),
            "Check the spelling and topics.prefix; `--lift` ends a ban that was not meant",
        );
        let pairs = counted(covered.count() as u64, "published pair");
        if self.dry_run {
            return Ok(writeln!(console::stdout(), "would withdraw {pairs}")?);
        }
        changes.issue(cluster, settings)?;
        report(cluster, &format!("withdrew {pairs}; any that come later will be refused"), PENDING_BAN)
    }

    fn copy_bans(&self, prefix: &str, cluster: &Cluster, settings: &Settings) -> Result<()> {
        check_old_prefix(prefix, settings)?;
        let bans = read_bans_under_prefix(cluster, prefix)?;
        let found = format!("{prefix} bans {}", sites_and_pairs(bans.sites().len(), bans.pairs().len()));
        if self.dry_run || bans.is_empty() {
            return Ok(writeln!(console::stdout(), "{found}")?);
        }
        // The new prefix may not have been used yet.
        prepare_all_topics(cluster, settings.limits.record_bytes)?;
        let Withdrawal { covered, changes } = Withdrawal::find(cluster, &bans)?;
        changes.issue(cluster, settings)?;
        let pairs = counted(covered.count() as u64, "published pair");
        report(
            cluster,
            &format!("{found}\nwithdrew {pairs}; any that come later will be refused"),
            PENDING_BAN,
        )
    }

    fn lift_bans(&self, cluster: &Cluster, settings: &Settings) -> Result<()> {
        let in_force = read_bans(cluster)?;
        let Lift { changes, remaining } = Lift::find(cluster, &in_force, &self.site, &self.id)?;
        let free_sites = self.site.iter().filter(|site| !in_force.has_site(site)).map(Site::to_string);
        let free_ids = self.id.iter().filter(|id| in_force.cause_of(**id).is_none()).map(PairId::to_string);
        warn_of("no ban matches", free_sites.chain(free_ids).collect(), "`--list` shows those in force");
        let still_covered = self.site.iter().filter_map(|site| {
            let wider_site = *remaining.sites_of_url(&site.to_string()).first()?;
            Some(format!("{site} (by {wider_site})"))
        });
        warn_of("a wider ban still covers", still_covered.collect(), "Lift that one too");

        let sites = in_force.sites().len() - remaining.sites().len();
        let pairs = in_force.pairs().len() - remaining.pairs().len();
        let lifted = sites_and_pairs(sites, pairs);
        if self.dry_run {
            return Ok(writeln!(console::stdout(), "would lift the bans of {lifted}")?);
        }
        if sites + pairs == 0 {
            return Ok(writeln!(console::stdout(), "lifted no ban")?);
        }
        changes.issue(cluster, settings)?;
        report(
            cluster,
            &format!("lifted the bans of {lifted}; the pairs are kept when they come again"),
            PENDING_LIFT,
        )
    }
}

const PENDING_BAN: &str =
    "no weigh role has taken this up yet; the next one will, and exports leave the pairs out already";
const PENDING_LIFT: &str = "no weigh role has taken this up yet; the next one will";

/// Prints the result of a change that has been committed, and waits for the weigh role.
fn report(cluster: &Cluster, result: &str, if_pending: &str) -> Result<()> {
    writeln!(console::stdout(), "{result}")?;
    if !wait_for_weigh_role(cluster)? {
        say!("{if_pending}");
    }
    Ok(())
}

fn warn_of(what: &str, names: Vec<String>, advice: &str) {
    if names.is_empty() {
        return;
    }
    let mut listed = names[..names.len().min(MAX_NAMES_IN_WARNING)].join(", ");
    if names.len() > MAX_NAMES_IN_WARNING {
        listed += &format!(" and {} more", names.len() - MAX_NAMES_IN_WARNING);
    }
    say!("warning: {what} {listed}. {advice}");
}

/// Prints a line for each site, and one for each pair whose ban does not end with that of a site.
fn print_bans(bans: &BanList) -> Result<()> {
    if bans.is_empty() {
        say!("nothing is banned");
    }
    let mut pairs_by_site: HashMap<BanCause, u64> =
        bans.sites().map(|site| (BanCause::Site(site.key()), 0)).collect();
    let mut single_pairs = Vec::new();
    for pair in bans.pairs() {
        match pairs_by_site.get_mut(&pair.cause) {
            Some(count) => *count += 1,
            None => single_pairs.push(pair.id),
        }
    }
    let mut out = BufWriter::new(console::stdout());
    for site in bans.sites() {
        writeln!(out, "site\t{site}\t{}", counted(pairs_by_site[&BanCause::Site(site.key())], "pair"))?;
    }
    for id in single_pairs {
        writeln!(out, "pair\t{id}")?;
    }
    Ok(out.flush()?)
}

fn read_sites(path: &Path) -> Result<Vec<Site>> {
    let refusal = |cause: String| UsageError(format!("{}: {cause}; nothing was changed", name_of(path)));
    let mut sites = Vec::new();
    for line in Lines::new(open_text(path)?.refusing_undecodable_bytes(), MAX_LINE_BYTES) {
        let line = line?;
        sites.extend(site_in(&line).map_err(|cause| refusal(format!("line {}: {cause}", line.number)))?);
    }
    ensure!(!sites.is_empty(), refusal("it names no site".into()));
    Ok(sites)
}

/// A blank line or a comment has none.
fn site_in(line: &Line) -> Result<Option<Site>, String> {
    if line.is_cut {
        return Err(format!("it has over {MAX_LINE_BYTES} bytes; give one site a line"));
    }
    let text = line.text().map_err(|(_, cause)| cause)?;
    let site = text.split_once('#').map_or(text, |(site, _comment)| site).trim();
    (!site.is_empty()).then(|| site.parse::<Site>().map_err(|error| error.to_string())).transpose()
}

fn refuse_public_suffixes(sites: &[Site]) -> Result<(), UsageError> {
    match sites.iter().find(|site| site.is_public_suffix()) {
        Some(suffix) => Err(UsageError(format!(
            "{suffix} is a public suffix, so this would withdraw every owner's sites below it. Name one, such as \
             example.{suffix}, or add --allow-public-suffix; nothing was changed"
        ))),
        None => Ok(()),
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

fn sites_and_pairs(sites: usize, pairs: usize) -> String {
    format!("{} and {}", counted(sites as u64, "site"), counted(pairs as u64, "pair"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sites_in(content: impl AsRef<[u8]>) -> Result<Vec<String>, String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, content).unwrap();
        let sites = read_sites(file.path()).map_err(|error| error.to_string())?;
        Ok(sites.iter().map(Site::to_string).collect())
    }

    #[test]
    fn a_file_of_sites_may_have_comments_and_be_saved_as_utf_16() {
        let text = "\u{feff}# takedowns\r\n\r\nA.example # by mail\r\nhttps://bücher.example/\n";
        let in_utf_16 = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
        for content in [text.as_bytes(), &in_utf_16] {
            assert_eq!(sites_in(content).unwrap(), ["a.example", "bücher.example"]);
        }
    }

    #[test]
    fn a_bad_line_is_named_and_a_file_of_no_site_is_refused() {
        assert!(sites_in("a.example\ntwo words\n").unwrap_err().contains(": line 2:"));
        assert!(sites_in("a".repeat(2 * MAX_LINE_BYTES)).unwrap_err().contains("line 1: it has over"));
        assert!(sites_in("# nothing\n").unwrap_err().contains("it names no site"));
    }
}
