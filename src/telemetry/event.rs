//! Everything that happens in the daemon, each with its log line and its metric.
//!
//! Messages are constants and all else is a field, so that text from a record or from the broker is
//! always quoted and escaped.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bitextd_core::learn::LexiconVersion;
use bitextd_core::pages::{Changes, HeldPages};
use bitextd_core::record::Invalid;
use bitextd_core::score::models::PairModels;
use bitextd_core::weigh::{GraphFigures, SolveReport};
use tracing::{debug, error, info, warn};

use super::page_counts::PageCounts;
use super::recorder::{Telemetry, TopicsAddress, lock};
use super::role::Role;
use crate::settings::TopicSettings;

#[rustfmt::skip]
pub enum Event<'a> {
    Started { brokers: &'a str, topics: &'a TopicSettings },
    Listening { address: SocketAddr, page: bool },
    TopicCreated { topic: &'a str, partitions: i32 },
    /// The daemon runs on, but the operator should look at this.
    Misconfigured { advice: &'a str },
    /// A role is not ready until it says so. A restore holds readiness back by itself.
    Ready { role: Role, ready: bool },
    Stopping,
    Stopped,

    Unreachable { brokers: &'a str, error: &'a str },
    ClientError { error: &'a str },
    /// A line of librdkafka's own log.
    ClientLog { warning: bool, line: &'a str },
    Assigned { role: Role, partitions: &'a [i32] },
    /// Takes the partitions' gauges away, since another process now reports them.
    Revoked { role: Role, partitions: &'a [i32] },
    /// `offset` is the next one to be processed, and `lag` how many wait from there on.
    Position { role: Role, partition: i32, offset: i64, lag: i64 },
    /// The offsets from `from` up to `to` were removed before they were read.
    OffsetsLost { role: Role, topic: &'a str, partition: i32, from: i64, to: i64 },
    Aborted { role: Role, error: &'a str },
    /// The role was fenced, or is unsure of a commit, so it discards what it holds and joins again.
    Fenced { role: Role, error: &'a str },
    /// [`Telemetry::count_committed`] emits this for each invalid record of a batch.
    DeadLetter(&'a Invalid),

    /// `done` of `total` journal offsets have been read. The first such event for a partition starts
    /// its restore.
    Restoring { partition: i32, done: i64, total: i64 },
    Restored { partition: i32, pairs: usize },
    /// A batch was planned and applied.
    Weighed { took: Duration },
    /// The size of a language pair's graph, as it is now.
    Graph { partition: i32, figures: &'a GraphFigures },
    Solved { report: &'a SolveReport, took: Duration },

    /// The lexicons have learnt from the pairs of a batch.
    Learnt { took: Duration },
    /// A version of a lexicon was published, which rests on `lessons` pairs.
    Published { version: LexiconVersion, lessons: u64, took: Duration },
    /// The score role has begun to use a published version.
    Adopted { models: &'a Arc<PairModels>, pinned: bool },
    /// A language that lacks some part has been met for the first time.
    PartsMissing { note: &'a str },

    /// A transaction of one of the pair role's stages has committed, `took` after it was begun.
    PagesCommitted { role: Role, counts: &'a PageCounts, took: Duration },
    /// `waiting` of the `held` pages have had no partner yet.
    PagesHeld { partition: i32, held: usize, waiting: usize },
    /// These changes have been committed, and have left the pages of the partition as `held`.
    PagesChanged { partition: i32, held: &'a HeldPages, changes: &'a Changes },
    PagesRestored { partition: i32, held: &'a HeldPages },
}

impl Telemetry {
    pub fn emit(&self, event: Event<'_>) {
        let metrics = &self.metrics;
        let now = Instant::now();
        let health = || lock(&self.health);
        macro_rules! throttled {
            ($level:ident, $message:literal, $($fields:tt)+) => {{
                let admitted = lock(&self.throttle).admit($message, now);
                if let Some(suppressed) = admitted {
                    let suppressed = (suppressed > 0).then_some(suppressed);
                    $level!($($fields)+, suppressed, $message);
                }
            }};
        }
        match event {
            Event::Started { brokers, topics } => {
                let prefix = topics.prefix.as_str();
                self.topics
                    .get_or_init(|| TopicsAddress { brokers: Some(brokers.into()), topics: topics.clone() });
                let roles = health().roles().map(Role::code).collect::<Vec<_>>().join(",");
                info!(version = env!("CARGO_PKG_VERSION"), roles, brokers, prefix, "started");
            }
            Event::Listening { address, page } => {
                info!(url = format!("http://{address}/"), status_page = page, "listening");
            }
            Event::TopicCreated { topic, partitions } => info!(topic, partitions, "created a topic"),
            Event::Misconfigured { advice } => warn!(advice, "a setting needs attention"),
            Event::Ready { role, ready } => {
                if health().set_ready(role, ready) {
                    info!(role = role.code(), "{}", if ready { "ready" } else { "not ready" });
                }
            }
            Event::Stopping => {
                health().stopping = true;
                info!("stopping after the open transactions");
            }
            Event::Stopped => info!("stopped"),

            Event::Unreachable { brokers, error } => {
                metrics.errors.with_label_values(&["unreachable"]).inc();
                throttled!(warn, "cannot reach Kafka; trying again", brokers, error);
            }
            Event::ClientError { error } => {
                metrics.errors.with_label_values(&["client"]).inc();
                throttled!(warn, "a Kafka client met an error", error);
            }
            Event::ClientLog { warning: true, line } => throttled!(warn, "librdkafka", line),
            Event::ClientLog { warning: false, line } => debug!(line, "librdkafka"),
            Event::Assigned { role, partitions } => {
                metrics.assignments.with_label_values(&[role.code()]).inc();
                info!(role = role.code(), ?partitions, "took partitions");
            }
            Event::Revoked { role, partitions } => {
                health().revoke(role, partitions);
                if role == Role::Pair {
                    lock(&self.pages).give_up(partitions);
                }
                info!(role = role.code(), ?partitions, "gave partitions up");
            }
            Event::Position { role, partition, offset, lag } => {
                health().set_position(role, partition, offset, lag)
            }
            Event::OffsetsLost { role, topic, partition, from, to } => {
                metrics.lost_offsets.with_label_values(&[role.code()]).inc_by((to - from).max(1) as u64);
                error!(topic, partition, from, to, "input was lost: the broker removed unread records");
            }
            Event::Aborted { role, error } => {
                metrics.transactions.with_label_values(&[role.code(), "aborted"]).inc();
                throttled!(warn, "aborted a transaction, which will be redone", role = role.code(), error);
            }
            Event::Fenced { role, error } => {
                metrics.errors.with_label_values(&["fenced"]).inc();
                throttled!(warn, "discarded uncommitted work; joining again", role = role.code(), error);
            }
            Event::DeadLetter(Invalid { doc, fault, error }) => {
                let reason = fault.code();
                metrics.records.with_label_values(&["invalid"]).inc();
                metrics.dead_letters.with_label_values(&[reason]).inc();
                throttled!(warn, "sent an invalid record to the dead topic", doc, reason, error);
            }

            Event::Restoring { partition, done, total } => {
                if health().advance_restore(partition, done, total, now) && total > 0 {
                    info!(partition, done, total, "restoring");
                }
            }
            Event::Restored { partition, pairs } => {
                let took = health().finish_restore(partition, now);
                info!(partition, pairs, milliseconds = took.as_millis() as u64, "restored");
            }
            Event::Weighed { took } => {
                metrics.stage_seconds.with_label_values(&["weigh"]).inc_by(took.as_secs_f64());
            }
            Event::Graph { partition, figures } => {
                // After a restore, this has the counters at 0 before the first pair moves them.
                lock(&self.lang_pair_metrics).label(metrics, figures.langs);
                health().set_graph(partition, *figures, now);
            }
            Event::Solved {
                report: &SolveReport { langs, pairs, sweeps, residual, converged, .. },
                took,
            } => {
                let label = lock(&self.lang_pair_metrics).label(metrics, langs);
                metrics.stage_seconds.with_label_values(&["solve"]).inc_by(took.as_secs_f64());
                metrics.solve_seconds.with_label_values(&[&label]).observe(took.as_secs_f64());
                health().mark_solved(langs);
                let milliseconds = took.as_millis() as u64;
                debug!(lang_pair = label, pairs, sweeps, milliseconds, "solved the graph");
                if !converged {
                    throttled!(warn, "a solve stopped short of the fixed point", lang_pair = label, residual);
                }
            }

            Event::Learnt { took } => {
                metrics.stage_seconds.with_label_values(&["learn"]).inc_by(took.as_secs_f64());
            }
            Event::Published { version, lessons, took } => {
                self.emit(Event::Learnt { took });
                info!(version = version.to_string(), pairs = lessons, "published what has been learnt");
            }
            Event::Adopted { models, pinned } => {
                lock(&self.learnt_models).insert(models.judge.word_models.langs, Arc::clone(models));
                info!(model = &*models.name, pinned, "scoring with a learnt version");
            }
            Event::PartsMissing { note } => info!(note, "a language lacks some part"),

            Event::PagesCommitted { role, counts, took } => {
                metrics.count_transaction(role, took);
                metrics.pages_read.inc_by(counts.read);
                metrics.page_pairs.inc_by(counts.pairs);
                metrics.pages.with_label_values(&["paired"]).inc_by(counts.paired);
                metrics.pages.with_label_values(&["unpaired"]).inc_by(counts.unpaired.len() as u64);
                for reason in &counts.unpaired {
                    metrics.unpaired_pages.with_label_values(&[reason.code()]).inc();
                }
                for Invalid { doc, fault, error } in &counts.dead {
                    let reason = fault.code();
                    // What the second stage refuses is a pair or a foreign record, and no page that was read.
                    metrics.pages.with_label_values(&["dead"]).inc_by((role == Role::Extract).into());
                    metrics.dead_letters.with_label_values(&[reason]).inc();
                    throttled!(warn, "sent an invalid page to the dead topic", doc, reason, error);
                }
            }
            Event::PagesHeld { partition, held, waiting } => health().set_pages(partition, held, waiting),
            Event::PagesChanged { partition, held, changes } => {
                lock(&self.pages).add_changes(partition, held, changes)
            }
            Event::PagesRestored { partition, held } => lock(&self.pages).restore(partition, held),
        }
    }
}
