//! `bitextd demo`.

use crate::settings::Settings;

#[derive(clap::Args)]
pub struct Args {}

impl Args {
    pub fn run(self, _settings: Settings) -> anyhow::Result<()> {
        anyhow::bail!("this command is not written yet")
    }
}
