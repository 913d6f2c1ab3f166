//! `bitextd report`.

use std::io::IsTerminal;
use std::path::PathBuf;

use crate::console::printable;
use crate::formats::read::{ResultReader, StoredResult};
use crate::formats::write::Destination;
use crate::report::Report;
use crate::settings::Settings;

/// Draw the results of `clean` as one HTML file, to pick a threshold
///
/// The file shows the distributions, the reasons for dropping and the worst sites. For each value
/// of filter.min_score and filter.min_match_degree it says how much would be kept, with pairs on
/// either side of that value. Give it the settings that `clean` had.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bitextd clean crawl.jsonl -o scored.jsonl
  bitextd report --from scored.jsonl -o report.html")]
pub struct Args {
    /// The output of `bitextd clean`, compressed or not; - is standard input
    #[arg(long, value_name = "SCORED.jsonl")]
    from: PathBuf,
    /// The file to write [default: standard output, or report.html if that is a terminal]
    #[arg(short, long, visible_alias = "out", value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self, settings: Settings) -> anyhow::Result<()> {
        let unnamed = if std::io::stdout().is_terminal() { "report.html" } else { "-" };
        let output = self.output.unwrap_or_else(|| unnamed.into());
        let destination = Destination::new(&output, std::slice::from_ref(&self.from))?;
        let mut report = Report::new(&settings);
        for outcome in ResultReader::open(&self.from)? {
            match outcome? {
                StoredResult::Pair(pair) => report.add(&pair),
                StoredResult::Invalid => report.add_invalid(),
            }
        }
        // The folder is left out, since a report is made to be passed on.
        let source = self.from.file_name().unwrap_or_default().to_string_lossy();
        let source = if source == "-" { "standard input" } else { &source };
        anyhow::ensure!(report.pairs() > 0, "{} holds no pairs", printable(source));
        destination.write(|out| Ok(out.write_all(report.html(source).as_bytes())?))?;
        if let Destination::File(_) = destination {
            eprintln!("wrote {}", printable(&output.to_string_lossy()));
        }
        Ok(())
    }
}
