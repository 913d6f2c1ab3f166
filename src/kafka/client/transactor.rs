//! Writes a batch and its input offsets in one transaction.
//!
//! After an error nobody knows whether the batch was committed. The caller must drop the
//! transactor and what it holds, take the id again, and read where things stand.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use rdkafka::TopicPartitionList;
use rdkafka::consumer::ConsumerGroupMetadata;
use rdkafka::error::{KafkaError, KafkaResult, RDKafkaErrorCode as Code};
use rdkafka::producer::{BaseProducer, Producer};

use super::bounded::BoundedClient;
use super::cluster::{Cluster, output_topics};
use super::errors::classify_error;
use super::layout::TopicLayout;
use super::leaders::{LONG_TRANSACTION_TIMEOUT, LeaderWatch, must_wait_for_leaders};
use super::listener::ClientListener;
use super::message::{OutgoingMessage, enqueue};
use super::timeouts::{ATTEMPT_TIMEOUT, RETRY_PERIOD};
use crate::kafka::failpoint;
use crate::kafka::halt::is_halt;
use crate::settings::Topic;
use crate::telemetry::{Event, Role};
use crate::usage_error::UsageError;

const NO_COORDINATOR_HINT: &str = " (a single broker has no transactions until its \
    transaction.state.log.replication.factor and transaction.state.log.min.isr are 1)";

const LONG_TIMEOUT_REFUSED: &str = "the brokers do not let a transaction stay open for 15 minutes, so one may \
    time out while a partition has no leader; set kafka.transaction.timeout.ms to their transaction.max.timeout.ms";

/// While one request to a partition is under way and more of its messages are due, librdkafka's
/// broker thread spins. So a transaction's messages wait for the flush, and go in one request.
const WHOLE_BATCH_PROPERTIES: [(&[&str], &str); 3] = [
    (&["linger.ms", "queue.buffering.max.ms"], "200"),
    (&["batch.size"], "16000000"),
    (&["batch.num.messages"], "1000000"),
];

pub struct Transactor {
    producer: BoundedClient<BaseProducer<ClientListener>>,
    cluster: Cluster,
    role: Role,
    topic_names: [String; Topic::ALL.len()],
    waits_for_leaders: bool,
    /// After this long the broker aborts an open transaction.
    timeout_at_broker: Duration,
}

impl Transactor {
    /// Takes the id `PREFIX.name`. That fences its last holder and ends any transaction of theirs.
    pub fn take_id(cluster: &Cluster, layout: &TopicLayout, role: Role, name: &str) -> Result<Transactor> {
        let id = format!("{}.{name}", cluster.topics.prefix);
        let take =
            |timeout| Transactor::connect(cluster, layout, role, &id, timeout)?.initialise(layout, &id);
        let may_outlast_an_outage = cluster.is_daemon && !cluster.properties.is_transaction_timeout_given;
        if must_wait_for_leaders(cluster)? && may_outlast_an_outage {
            match take(LONG_TRANSACTION_TIMEOUT) {
                Err(error) if error.is::<UsageError>() => {
                    cluster.emit(Event::Misconfigured { advice: LONG_TIMEOUT_REFUSED })
                }
                taken => return taken,
            }
        }
        take(cluster.transaction_timeout())
    }

    /// Says whether a dead process's open transaction must be ended by taking its id, because it would
    /// not time out for long.
    pub fn has_long_timeout(&self) -> bool {
        self.timeout_at_broker > self.cluster.transaction_timeout()
    }

    fn connect(
        cluster: &Cluster,
        layout: &TopicLayout,
        role: Role,
        id: &str,
        timeout_at_broker: Duration,
    ) -> Result<Transactor> {
        let mut config = cluster.config();
        config.set("transactional.id", id).set("delivery.report.only.error", "true");
        config.set("transaction.timeout.ms", timeout_at_broker.as_millis().to_string());
        for (names, value) in WHOLE_BATCH_PROPERTIES {
            if names.iter().all(|name| config.get(name).is_none()) {
                config.set(names[0], value);
            }
        }
        layout.limit_producer_batches(&mut config, output_topics(role));
        let producer = cluster.create_client(&config, cluster.listener()).or_else(|error| {
            cluster.properties.check_for_transactions()?;
            Err(error)
        })?;
        Ok(Transactor {
            producer: BoundedClient::new(producer),
            cluster: cluster.clone(),
            role,
            topic_names: Topic::ALL.map(|topic| cluster.topic_name(topic)),
            waits_for_leaders: must_wait_for_leaders(cluster)?,
            timeout_at_broker,
        })
    }

    fn initialise(self, layout: &TopicLayout, id: &str) -> Result<Transactor> {
        // The last holder's transaction may have been on any of the topics that are written to.
        let leaders = self
            .leaders_of(|topic| output_topics(self.role).contains(&topic) && layout.partitions(topic) > 0);
        leaders.wait(RETRY_PERIOD).with_context(|| format!("cannot take the transactional id {id} yet"))?;
        let deadline = Instant::now() + RETRY_PERIOD;
        let may_repeat = || !self.cluster.stop.is_raised() && Instant::now() < deadline;
        self.repeat_while_retriable(may_repeat, |producer| producer.init_transactions(ATTEMPT_TIMEOUT / 3))
            .map_err(|error| {
            let error = classify_error(error);
            let hint = if is_halt(&error) { "" } else { NO_COORDINATOR_HINT };
            error.context(format!("cannot take the transactional id {id}{hint}"))
        })?;
        Ok(self)
    }

    /// On sound brokers this watches nothing, and costs no request.
    fn leaders_of(&self, is_written: impl Fn(Topic) -> bool) -> LeaderWatch<'_> {
        let topics = Topic::ALL.into_iter().filter(|topic| self.waits_for_leaders && is_written(*topic));
        LeaderWatch { cluster: &self.cluster, client: self.producer.client(), topics: topics.collect() }
    }

    /// Commits the messages, together with the group's offsets if there are any, and returns how long
    /// that took. A stop interrupts it only while it waits for a leader.
    pub fn commit(
        &self,
        messages: &[OutgoingMessage],
        offsets: Option<(&TopicPartitionList, &Arc<ConsumerGroupMetadata>)>,
    ) -> Result<Duration> {
        let started = Instant::now();
        let leaders = self.leaders_of(|topic| messages.iter().any(|message| message.topic == topic));
        leaders.wait(RETRY_PERIOD).context("cannot begin a transaction")?;
        let Err(error) = self.run_transaction(messages, offsets, &leaders) else {
            return Ok(started.elapsed());
        };
        // Readers need not wait for the timeout if the broker can still be told.
        self.producer.purge(rdkafka::producer::PurgeConfig::default().queue().inflight().non_blocking());
        let _purged = self.producer.flush(Duration::from_millis(200));
        let undelivered =
            self.producer.context().take_undelivered().into_iter().map(|(_, error)| error).next();
        let error = error.downcast::<KafkaError>().map_or_else(|other| other, classify_error);
        let error = match undelivered {
            Some(first) => error.context(format!("a record was not delivered ({first})")),
            None => error,
        };
        // Without its leaders, the transaction is left open for the next holder of the id.
        if leaders.wait(Duration::ZERO).is_ok()
            && self.producer.abort_transaction(ATTEMPT_TIMEOUT / 3).is_ok()
        {
            self.cluster.emit(Event::Aborted { role: self.role, error: &format!("{error:#}") });
        }
        Err(error.context("a transaction failed"))
    }

    fn run_transaction(
        &self,
        messages: &[OutgoingMessage],
        offsets: Option<(&TopicPartitionList, &Arc<ConsumerGroupMetadata>)>,
        leaders: &LeaderWatch<'_>,
    ) -> Result<()> {
        let reach = |step| failpoint::reach(self.role, step);
        let mut deadline = Instant::now() + self.cluster.transaction_timeout();
        self.producer.begin_transaction()?;
        reach("begun");
        let messages = if reach("drop-outputs") { &[] } else { messages };
        for (index, message) in messages.iter().enumerate() {
            enqueue(&self.producer, &self.topic_names[message.topic as usize], message)?;
            if index == messages.len() / 2 {
                reach("producing");
            }
        }
        while let Err(error) = self.flush(deadline.min(Instant::now() + ATTEMPT_TIMEOUT)) {
            // If the commit before this one has missed a marker, this commit mends that, where an abort
            // would lose its records. So the transaction outwaits the outage.
            self.wait_for_leaders(leaders, &mut deadline)?;
            if Instant::now() >= deadline {
                return Err(error.into());
            }
        }
        reach("flushed");
        if messages.first().is_some_and(|first| first.topic == Topic::Models) {
            reach("version-flushed");
        }
        if let Some((offsets, group)) = offsets.filter(|_| !reach("drop-offsets")) {
            self.repeat_while_retriable(
                || Instant::now() < deadline,
                |_| self.send_offsets(offsets.clone(), group.clone(), deadline),
            )?;
        }
        reach("offsets-sent");
        self.wait_for_leaders(leaders, &mut deadline)?;
        let in_time = || Instant::now() < deadline;
        self.repeat_while_retriable(in_time, |producer| producer.commit_transaction(ATTEMPT_TIMEOUT))?;
        reach("committed");
        Ok(())
    }

    /// Waits inside a transaction, and gives it its full time again after a wait.
    fn wait_for_leaders(&self, leaders: &LeaderWatch<'_>, deadline: &mut Instant) -> Result<()> {
        if leaders.wait(self.timeout_at_broker)? {
            *deadline = Instant::now() + self.cluster.transaction_timeout();
        }
        Ok(())
    }

    /// The crate's own flush looks only every 100 ms, which would be most of a transaction's time.
    fn flush(&self, deadline: Instant) -> KafkaResult<()> {
        loop {
            self.producer.poll(Duration::ZERO);
            // SAFETY: the client outlives the call, which only waits, for at most these milliseconds.
            match unsafe { rdkafka::bindings::rd_kafka_flush(self.producer.client().native_ptr(), 20) }.into()
            {
                Code::NoError => return Ok(()),
                code if Instant::now() >= deadline => return Err(KafkaError::Flush(code)),
                _ => {}
            }
        }
    }

    /// librdkafka looks at this call's timeout only when a coordinator answers, and a lost one never does.
    fn send_offsets(
        &self,
        offsets: TopicPartitionList,
        group: Arc<ConsumerGroupMetadata>,
        deadline: Instant,
    ) -> KafkaResult<()> {
        let time = deadline.saturating_duration_since(Instant::now()).max(ATTEMPT_TIMEOUT);
        let sent = self.producer.call_with_timeout(time, move |producer| {
            producer.send_offsets_to_transaction(&offsets, &group, ATTEMPT_TIMEOUT)
        });
        sent.unwrap_or(Err(KafkaError::ConsumerCommit(Code::OperationTimedOut)))
    }

    /// Repeats a call for as long as librdkafka says that it may be repeated.
    fn repeat_while_retriable(
        &self,
        may_repeat: impl Fn() -> bool,
        call: impl Fn(&BaseProducer<ClientListener>) -> KafkaResult<()>,
    ) -> KafkaResult<()> {
        loop {
            match call(&self.producer) {
                Err(KafkaError::Transaction(error)) if error.is_retriable() && may_repeat() => {
                    self.drain_events()
                }
                Err(KafkaError::Flush(_)) if may_repeat() => {}
                done => return done,
            }
        }
    }

    /// Lets the listener hear the producer's errors, which would otherwise pile up while it is idle.
    pub fn drain_events(&self) {
        // With no transaction open, this counts the events that wait.
        for _ in 0..self.producer.in_flight_count() {
            self.producer.poll(Duration::ZERO);
        }
    }
}

#[cfg(test)]
mod tests;
