//! `bitextd config`: prints the settings in force, or the defaults.

use std::io::Write;

use crate::settings::Settings;

/// Check the settings, and print those in force with secrets hidden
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
            settings.shown()?
        };
        Ok(std::io::stdout().write_all(text.as_bytes())?)
    }
}
