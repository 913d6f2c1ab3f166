//! The state behind `/readyz` and the gauges. A gauge is there only while its partition is held.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use bitextd_core::language::LangPair;
use bitextd_core::weigh::GraphFigures;

use super::metrics::Metrics;
use super::role::Role;

const PROGRESS_LOG_INTERVAL: Duration = Duration::from_secs(10);

pub struct Health {
    ready: BTreeMap<Role, bool>,
    pub stopping: bool,
    positions: BTreeMap<(Role, i32), ConsumerPosition>,
    restores: BTreeMap<i32, RestoreProgress>,
    graphs: BTreeMap<LangPair, GraphState>,
    pages: BTreeMap<i32, PagesInPartition>,
}

struct PagesInPartition {
    held: usize,
    waiting: usize,
}

struct ConsumerPosition {
    offset: i64,
    lag: i64,
}

struct RestoreProgress {
    started: Instant,
    last_logged: Instant,
    progress: f64,
    /// This is `None` while the restore runs.
    took: Option<Duration>,
}

struct GraphState {
    partition: i32,
    figures: GraphFigures,
    unsolved_since: Option<Instant>,
}

impl Health {
    pub fn new(roles: &[Role]) -> Self {
        Health {
            ready: roles.iter().map(|role| (*role, false)).collect(),
            stopping: false,
            positions: BTreeMap::new(),
            restores: BTreeMap::new(),
            graphs: BTreeMap::new(),
            pages: BTreeMap::new(),
        }
    }

    pub fn roles(&self) -> impl Iterator<Item = Role> {
        self.ready.keys().copied()
    }

    /// Says whether this changed anything.
    pub fn set_ready(&mut self, role: Role, ready: bool) -> bool {
        self.ready.insert(role, ready) != Some(ready)
    }

    pub fn why_not_ready(&self) -> Option<String> {
        if self.stopping {
            return Some("stopping".into());
        }
        if let Some((partition, restore)) = self.restores.iter().find(|(_, restore)| restore.took.is_none()) {
            return Some(format!("restoring partition {partition}: {:.0}%", 100.0 * restore.progress));
        }
        let (role, _) = self.ready.iter().find(|(_, ready)| !**ready)?;
        Some(format!("the {} role is waiting for Kafka", role.code()))
    }

    pub fn set_position(&mut self, role: Role, partition: i32, offset: i64, lag: i64) {
        self.positions.insert((role, partition), ConsumerPosition { offset, lag: lag.max(0) });
    }

    pub fn lags(&self) -> Vec<(Role, i64)> {
        let held = |role| self.positions.range((role, i32::MIN)..=(role, i32::MAX));
        self.roles().map(|role| (role, held(role).map(|(_, position)| position.lag).sum())).collect()
    }

    pub fn revoke(&mut self, role: Role, partitions: &[i32]) {
        self.positions.retain(|(holder, partition), _| *holder != role || !partitions.contains(partition));
        if role == Role::Pair {
            self.pages.retain(|partition, _| !partitions.contains(partition));
        }
        if role == Role::Weigh {
            self.restores.retain(|partition, _| !partitions.contains(partition));
            self.graphs.retain(|_, graph| !partitions.contains(&graph.partition));
        }
    }

    /// Starts the restore if none is running, and says whether a log line is due.
    pub fn advance_restore(&mut self, partition: i32, done: i64, total: i64, now: Instant) -> bool {
        let progress = (done as f64 / total.max(1) as f64).clamp(0.0, 1.0);
        let Some(restore) = self.restores.get_mut(&partition).filter(|restore| restore.took.is_none()) else {
            self.restores
                .insert(partition, RestoreProgress { started: now, last_logged: now, progress, took: None });
            return true;
        };
        restore.progress = progress;
        let due = now - restore.last_logged >= PROGRESS_LOG_INTERVAL;
        if due {
            restore.last_logged = now;
        }
        due
    }

    /// Gives the time that the restore took.
    pub fn finish_restore(&mut self, partition: i32, now: Instant) -> Duration {
        let running = self.restores.get(&partition).filter(|restore| restore.took.is_none());
        let started = running.map_or(now, |restore| restore.started);
        let took = now - started;
        self.restores.insert(
            partition,
            RestoreProgress { started, last_logged: now, progress: 1.0, took: Some(took) },
        );
        took
    }

    pub fn set_graph(&mut self, partition: i32, figures: GraphFigures, now: Instant) {
        let earlier = self.graphs.get(&figures.langs).and_then(|graph| graph.unsolved_since);
        // The start of a solve sets `unsolved` to 0, but the weights are as old as before until its end.
        let unsolved_since = earlier.or((figures.unsolved > 0).then_some(now));
        self.graphs.insert(figures.langs, GraphState { partition, figures, unsolved_since });
    }

    pub fn set_pages(&mut self, partition: i32, held: usize, waiting: usize) {
        self.pages.insert(partition, PagesInPartition { held, waiting });
    }

    pub fn waiting_pages(&self) -> u64 {
        self.pages.values().map(|pages| pages.waiting as u64).sum()
    }

    pub fn mark_solved(&mut self, langs: LangPair) {
        self.graphs.entry(langs).and_modify(|graph| graph.unsolved_since = None);
    }

    pub fn set_gauges(&self, metrics: &Metrics, now: Instant) {
        metrics.ready.set(self.why_not_ready().is_none().into());
        self.set_position_gauges(metrics);
        self.set_restore_gauges(metrics, now);
        self.set_graph_gauges(metrics, now);
        self.set_page_gauges(metrics);
    }

    fn set_page_gauges(&self, metrics: &Metrics) {
        metrics.held_pages.reset();
        metrics.waiting_pages.reset();
        for (partition, pages) in &self.pages {
            let labels = [partition.to_string()];
            metrics.held_pages.with_label_values(&labels).set(pages.held as i64);
            metrics.waiting_pages.with_label_values(&labels).set(pages.waiting as i64);
        }
    }

    fn set_position_gauges(&self, metrics: &Metrics) {
        metrics.lag.reset();
        metrics.offset.reset();
        for ((role, partition), position) in &self.positions {
            let labels = [role.code(), &partition.to_string()];
            metrics.lag.with_label_values(&labels).set(position.lag);
            metrics.offset.with_label_values(&labels).set(position.offset);
        }
    }

    fn set_restore_gauges(&self, metrics: &Metrics, now: Instant) {
        metrics.restore_progress.reset();
        metrics.restore_seconds.reset();
        for (partition, restore) in &self.restores {
            let labels = [partition.to_string()];
            let took = restore.took.unwrap_or(now - restore.started);
            metrics.restore_progress.with_label_values(&labels).set(restore.progress);
            metrics.restore_seconds.with_label_values(&labels).set(took.as_secs_f64());
        }
    }

    fn set_graph_gauges(&self, metrics: &Metrics, now: Instant) {
        let sizes = [
            &metrics.graph_pairs,
            &metrics.graph_max_pairs,
            &metrics.graph_phrases,
            &metrics.graph_edges,
            &metrics.graph_bytes,
        ];
        sizes.iter().for_each(|gauge| gauge.reset());
        metrics.weights_age.reset();
        for (langs, GraphState { figures, unsolved_since, .. }) in &self.graphs {
            let labels = [langs.to_string()];
            let values = [figures.pairs, figures.max_pairs, figures.phrases, figures.edges, figures.bytes];
            for (gauge, value) in sizes.iter().zip(values) {
                gauge.with_label_values(&labels).set(value.try_into().unwrap_or(i64::MAX));
            }
            let age = unsolved_since.map_or(Duration::ZERO, |since| now - since);
            metrics.weights_age.with_label_values(&labels).set(age.as_secs_f64());
        }
    }
}
