//! `bitextd report`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use crate::console::{printable, say};
use crate::formats::read::{ResultReader, StoredResult};
use crate::formats::write::Destination;
use crate::kafka::{Cluster, read_pages_without_partner, read_verdicts};
use crate::report::{ReportFigures, report_page};
use crate::settings::Settings;
use crate::telemetry::TopicsAddress;

/// Draw the results of `clean` or of the daemon as one HTML file, to pick a threshold
///
/// The file shows the distributions, the reasons for dropping, and the sites that stand out. For each value
/// of filter.min_score and filter.min_match_degree it says how much would be kept, with pairs on
/// either side of that value. Give it the settings that made the results.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bitextd clean crawl.jsonl -o scored.jsonl
  bitextd report --from scored.jsonl -o report.html
  bitextd report --brokers localhost:9092 -o report.html")]
#[command(group = clap::ArgGroup::new("source").required(true))]
pub struct Args {
    /// The output of `bitextd clean`, compressed or not; - is standard input
    #[arg(long, value_name = "SCORED.jsonl", group = "source")]
    from: Option<PathBuf>,
    /// Read the daemon's topics, up to what is committed now
    #[arg(long, value_name = "HOST:PORT", group = "source")]
    brokers: Option<String>,
    /// The file to write [default: standard output, or report.html if that is a terminal]
    #[arg(short, long, visible_alias = "out", value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self, settings: Settings) -> anyhow::Result<()> {
        let default_output = if std::io::stdout().is_terminal() { "report.html" } else { "-" };
        let output = self.output.unwrap_or_else(|| default_output.into());
        let destination = Destination::new(&output, self.from.as_slice())?;
        let mut figures = ReportFigures::new(&settings);
        let source = match &self.from {
            Some(file) => add_file(&mut figures, file)?,
            None => add_topics(&mut figures, &settings, self.brokers.as_deref())?,
        };
        anyhow::ensure!(figures.pairs() > 0, "{} holds no pairs", printable(&source));
        let topics = self.brokers.map(|_| TopicsAddress { brokers: None, topics: settings.topics });
        let page = report_page(&figures, &source, topics.as_ref()).into_string();
        destination.write(|out| Ok(out.write_all(page.as_bytes())?))?;
        if let Destination::File(_) = destination {
            say!("wrote {}", printable(&output.to_string_lossy()));
        }
        Ok(())
    }
}

/// Returns what the report calls its source. The folder is left out, since a report is made to be passed on.
fn add_file(figures: &mut ReportFigures, file: &Path) -> anyhow::Result<String> {
    for outcome in ResultReader::open(file)? {
        match outcome? {
            StoredResult::Pair(pair) => figures.add(&pair),
            StoredResult::Invalid => figures.add_invalid(1),
        }
    }
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    Ok(if name == "-" { "standard input".into() } else { name.into_owned() })
}

/// Returns what the report calls its source, which for the same reason does not name the brokers.
fn add_topics(
    figures: &mut ReportFigures,
    settings: &Settings,
    brokers: Option<&str>,
) -> anyhow::Result<String> {
    let cluster = Cluster::new(settings, brokers)?;
    let dead_letters = read_verdicts(&cluster, |pair| figures.add(pair))?;
    figures.add_invalid(dead_letters);
    // The permissions of a deployment that takes no pages need not cover their topics.
    match read_pages_without_partner(&cluster, &mut figures.pages) {
        Ok(has_topics) => figures.knows_pages_without_partner = has_topics,
        Err(error) if settings.pages.enabled => return Err(error),
        Err(error) => {
            say!("note: waiting and unpaired pages are left out: {}", printable(&format!("{error:#}")))
        }
    }
    Ok(format!("the Kafka prefix {}", settings.topics.prefix))
}
