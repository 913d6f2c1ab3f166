//! `bitextd models`: an operator's view of the learnt versions.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use anyhow::Result;
use bitextd_core::language::LangPair;
use bitextd_core::learn::LexiconVersion;
use bitextd_core::score::models::Models;
use indicatif::{HumanCount, HumanDuration};

use crate::console;
use crate::formats::write::save_models;
use crate::kafka::{Cluster, LearntVersions};
use crate::settings::Settings;
use crate::usage_error::UsageError;

const EXAMPLES: &str = "\
Examples:
  bitextd models list
  bitextd models pin es-en-v12
  bitextd models save es-en-v12 --out mine/
  bitextd models prune --keep 3

A record's `model` field serves as a VERSION too. Version 0 is the state before anything was learnt.";

/// List, pin, roll back, save or prune the lexicons that the daemon has learnt
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The Kafka cluster [default: kafka.bootstrap.servers, or 127.0.0.1:9092]
    #[arg(long, global = true, value_name = "HOST:PORT")]
    brokers: Option<String>,
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Show every version, and which are in use
    List,
    /// Score with this version until it is unpinned. Learning goes on
    Pin { version: LexiconVersion },
    /// Score with the newest version again
    Unpin { lang_pair: LangPair },
    /// Forget what was learnt after this version, and go on from it
    Rollback { version: LexiconVersion },
    /// Write a version's lexicon and classifier as files for models.folder
    Save {
        version: LexiconVersion,
        /// The folder
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
    /// Delete old versions. A pinned version stays
    Prune {
        /// Only this language pair [default: all]
        lang_pair: Option<LangPair>,
        /// How many of each language pair's newest versions stay
        #[arg(long, value_name = "N", default_value = "5")]
        keep: NonZeroUsize,
        /// Only name the versions that would be deleted
        #[arg(long)]
        dry_run: bool,
    },
}

impl Args {
    pub fn run(self, settings: Settings) -> Result<()> {
        let cluster = Cluster::new(&settings, self.brokers.as_deref())?;
        let versions = LearntVersions::read(cluster, &settings)?;
        let answer = match self.action {
            Action::List => version_table(&versions),
            Action::Pin { version } => versions.pin(version).map(|()| format!("pinned {version}"))?,
            Action::Unpin { lang_pair } => {
                versions.unpin(lang_pair).map(|()| format!("unpinned {lang_pair}"))?
            }
            Action::Rollback { version } => {
                versions.roll_back(version)?;
                let pin = versions.index.pins.contains_key(&version.langs).then_some("; the pin still holds");
                format!(
                    "the weigh role will publish {version} as its next version{}",
                    pin.unwrap_or_default()
                )
            }
            Action::Prune { lang_pair, keep, dry_run } => {
                let mut old = versions.index.older_than_newest(keep);
                old.retain(|version| lang_pair.is_none_or(|langs| langs == version.langs));
                prune(&versions, &old, dry_run)?
            }
            Action::Save { version, out } => {
                let models = Models::open(&settings.scoring())
                    .map_err(UsageError::from_cause)?
                    .adopt(&versions.load(version)?, Some(version.number));
                save_models(&models.judge, &out)?;
                format!("saved {} in {}", models.name, out.display())
            }
        };
        Ok(writeln!(console::stdout(), "{answer}")?)
    }
}

/// Returns what to tell the operator.
fn prune(versions: &LearntVersions, old: &[LexiconVersion], dry_run: bool) -> Result<String> {
    if old.is_empty() {
        return Ok("there is nothing to prune".into());
    }
    let names = old.iter().map(LexiconVersion::to_string).collect::<Vec<_>>().join(", ");
    if dry_run {
        return Ok(format!("would prune {names}"));
    }
    versions.prune(old)?;
    Ok(format!("pruned {names}"))
}

fn version_table(LearntVersions { index, .. }: &LearntVersions) -> String {
    let in_use: Vec<LexiconVersion> = index.in_use().collect();
    let state = |version: &LexiconVersion| match in_use.contains(version) {
        true if index.pins.contains_key(&version.langs) => Some("pinned".to_owned()),
        true => Some("in use".to_owned()),
        false => None,
    };
    let row = |version: &dyn std::fmt::Display, pairs: &str, made: &str, notes: &str| {
        format!("{version:<14}{pairs:>12}  {made:<18}{notes}").trim_end().to_owned()
    };
    let pinned_to_version_0 =
        in_use.iter().filter(|version| version.number == 0).map(|version| row(version, "0", "", "pinned"));
    let learnt = index.manifests.iter().map(|(version, manifest)| {
        let age = SystemTime::now().duration_since(UNIX_EPOCH + Duration::from_secs(manifest.time));
        let made = format!("{} ago", HumanDuration(age.unwrap_or_default()));
        let back = manifest.back_to.map(|number| format!("back to v{number}"));
        let notes: Vec<String> = back.into_iter().chain(state(version)).collect();
        row(version, &HumanCount(manifest.lessons).to_string(), &made, &notes.join(", "))
    });
    match pinned_to_version_0.chain(learnt).collect::<Vec<_>>() {
        rows if rows.is_empty() => "nothing has been learnt yet".into(),
        rows => format!("{}\n{}", row(&"version", "pairs", "made", ""), rows.join("\n")),
    }
}
