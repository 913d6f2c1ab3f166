//! `bitextd run`: starts the status server and the daemon.

use crate::kafka::{Acceptance, Cluster, Daemon, Overrides, StartPosition, arm_fail_points};
use crate::settings::Settings;
use crate::status;
use crate::telemetry::{self, Role, Telemetry};

/// Run the daemon: crawled records from Kafka in, scored and weighted pairs out, exactly once
#[derive(clap::Args)]
pub struct Args {
    /// The Kafka cluster [default: kafka.bootstrap.servers, or 127.0.0.1:9092]
    #[arg(long, value_name = "HOST:PORT")]
    brokers: Option<String>,
    /// The part of the work that this process does
    #[arg(long, value_enum, default_value_t = RoleArg::All)]
    role: RoleArg,
    /// The address of /metrics, /healthz, /readyz and the status page [default: 127.0.0.1:9464]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// Where to read input whose offsets are lost. Offsets that exist are always used
    #[arg(long, value_enum, value_name = "WHERE")]
    start: Option<StartArg>,
    /// Go on after a change that would otherwise stop the daemon. Give it for one start only
    #[arg(long, value_enum, value_name = "CHANGE", value_delimiter = ',')]
    accept: Vec<AcceptArg>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum RoleArg {
    /// Score and weigh, and pair too if pages.enabled is true
    All,
    /// Extract the pages of the pages topic, and write their pairs to the input topic
    Pair,
    /// Align and judge. It scales with the input's partitions
    Score,
    /// Drop duplicates, weigh and publish. It holds the graphs
    Weigh,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum StartArg {
    /// From its first record. What was processed before is processed again
    Earliest,
    /// From its end. What is not yet processed is skipped
    Latest,
}

impl From<StartArg> for StartPosition {
    fn from(start: StartArg) -> Self {
        match start {
            StartArg::Earliest => StartPosition::Earliest,
            StartArg::Latest => StartPosition::Latest,
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum AcceptArg {
    /// scored, weights or candidates was made anew, as a whole copy of the old topic
    NewTopics,
    /// scored or weights has lost its oldest records, and they are not needed
    TrimmedTopics,
    /// scored and weights have more partitions, and no consumer joins them by partition
    MorePartitions,
    /// graph.max_pairs or dedupe.max_pairs is a tenth of what it was, or less
    SmallerBounds,
    /// Processes with other settings are still running, as in a rolling restart
    OtherSettings,
    /// Another prefix has read this input, and its bans are not wanted here
    MissingBans,
}

impl From<AcceptArg> for Acceptance {
    fn from(change: AcceptArg) -> Self {
        match change {
            AcceptArg::NewTopics => Acceptance::NewTopics,
            AcceptArg::TrimmedTopics => Acceptance::TrimmedTopics,
            AcceptArg::MorePartitions => Acceptance::MorePartitions,
            AcceptArg::SmallerBounds => Acceptance::SmallerBounds,
            AcceptArg::OtherSettings => Acceptance::OtherSettings,
            AcceptArg::MissingBans => Acceptance::MissingBans,
        }
    }
}

impl Args {
    pub fn run(self, mut settings: Settings) -> anyhow::Result<()> {
        arm_fail_points()?;
        let roles: &[Role] = match self.role {
            RoleArg::All => &Role::all(settings.pages.enabled),
            RoleArg::Pair => &Role::OF_PAGES,
            RoleArg::Score => &[Role::Score],
            RoleArg::Weigh => &[Role::Weigh],
        };
        settings.http.listen = self.listen.unwrap_or(settings.http.listen);
        settings.http.check_listen()?;
        telemetry::init_logs(&settings.log);
        let telemetry = Telemetry::new(roles, settings.limits.language_pairs);
        telemetry.expect_lang_pairs(&settings.limits.allowed_pairs);
        let cluster = Cluster::with_telemetry(&settings, self.brokers.as_deref(), telemetry.clone())?;
        status::serve(&settings, telemetry)?;
        let overrides = Overrides {
            start: self.start.map(StartPosition::from),
            accepted: self.accept.into_iter().map(Acceptance::from).collect(),
            works_alone: false,
        };
        Daemon::start(settings, cluster, roles, overrides)?.wait()
    }
}
