//! `bitextd run`.

use crate::kafka::{Cluster, Daemon, Start};
use crate::settings::Settings;
use crate::status;
use crate::telemetry::{self, Role, Telemetry};
use crate::usage_error::UsageError;

/// Run the daemon: crawled records from Kafka in, scored and weighted pairs out, exactly once
#[derive(clap::Args)]
pub struct Args {
    /// The Kafka cluster [default: kafka.bootstrap.servers, or 127.0.0.1:9092]
    #[arg(long, value_name = "HOST:PORT")]
    brokers: Option<String>,
    /// The part of the work that this process does
    #[arg(long, value_enum, default_value_t = Roles::All)]
    role: Roles,
    /// The address of /metrics, /healthz, /readyz and the status page [default: 127.0.0.1:9464]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// Where to read input whose offsets are lost. Offsets that exist are always used
    #[arg(long, value_enum, value_name = "WHERE")]
    start: Option<Start>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Roles {
    /// Both
    All,
    /// Align and judge. It scales with the input's partitions
    Score,
    /// Drop duplicates, weigh and publish. It holds the graphs
    Weigh,
}

impl Args {
    pub fn run(self, mut settings: Settings) -> anyhow::Result<()> {
        let roles: &[Role] = match self.role {
            Roles::All => &[Role::Score, Role::Weigh],
            Roles::Score => &[Role::Score],
            Roles::Weigh => &[Role::Weigh],
        };
        settings.http.listen = self.listen.unwrap_or(settings.http.listen);
        telemetry::init_logs(&settings.log);
        let telemetry = Telemetry::new(roles, settings.limits.language_pairs);
        let cluster = Cluster::observed(&settings, self.brokers.as_deref(), telemetry.clone())
            .map_err(|error| UsageError(error.to_string()))?;
        status::serve(&settings.http, settings.scoring(), telemetry)?;
        Daemon::start(settings, cluster, roles, self.start)?.wait()
    }
}
