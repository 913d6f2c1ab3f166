//! `bitextd config`: prints the settings in force, or the defaults.

use std::io::Write;

use crate::kafka::{Cluster, Daemon};
use crate::settings::Settings;
use crate::telemetry::{Role, Telemetry};

/// Check the settings as `run` would, and print those in force with secrets hidden
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  bitextd config --config production.toml     check a file\n  bitextd config --defaults > bitextd.toml    start one"
)]
pub struct Args {
    /// Print the defaults, with a comment on each
    #[arg(long)]
    defaults: bool,
}

impl Args {
    pub fn run(self, settings: Settings) -> anyhow::Result<()> {
        let text = if self.defaults {
            include_str!("../../config/default.toml").to_owned()
        } else {
            check_as_run_would(&settings)?;
            settings.shown()?
        };
        Ok(std::io::stdout().write_all(text.as_bytes())?)
    }
}

/// Reads every file that the settings name, but opens no port and reaches no broker.
fn check_as_run_would(settings: &Settings) -> anyhow::Result<()> {
    let roles = Role::all(settings.pages.enabled);
    settings.http.check_listen()?;
    let telemetry = Telemetry::new(&roles, settings.limits.language_pairs);
    Daemon::check(settings, &Cluster::with_telemetry(settings, None, telemetry)?, &roles)
}
