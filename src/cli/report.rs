//! `bitextd report`.

use std::io::IsTerminal;
use std::path::PathBuf;

use crate::console::{printable, say};
use crate::formats::read::{ResultReader, StoredResult};
use crate::formats::write::Destination;
use crate::report::{ReportFigures, report_page};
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
        let default_output = if std::io::stdout().is_terminal() { "report.html" } else { "-" };
        let output = self.output.unwrap_or_else(|| default_output.into());
        let destination = Destination::new(&output, std::slice::from_ref(&self.from))?;
        let mut figures = ReportFigures::new(&settings);
        for outcome in ResultReader::open(&self.from)? {
            match outcome? {
                StoredResult::Pair(pair) => figures.add(&pair),
                StoredResult::Invalid => figures.add_invalid(),
            }
        }
        // The folder is left out, since a report is made to be passed on.
        let source = self.from.file_name().unwrap_or_default().to_string_lossy();
        let source = if source == "-" { "standard input" } else { &source };
        anyhow::ensure!(figures.pairs() > 0, "{} holds no pairs", printable(source));
        let page = report_page(&figures, source).into_string();
        destination.write(|out| Ok(out.write_all(page.as_bytes())?))?;
        if let Destination::File(_) = destination {
            say!("wrote {}", printable(&output.to_string_lossy()));
        }
        Ok(())
    }
}
