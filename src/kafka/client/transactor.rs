//! Writes a batch and its input offsets in one transaction.
//!
//! After an error nobody knows whether the batch was committed. The caller must drop the
//! transactor and what it holds, take the id again, and read where things stand.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use rdkafka::TopicPartitionList;
use rdkafka::consumer::ConsumerGroupMetadata;
use rdkafka::error::{KafkaError, KafkaResult, RDKafkaErrorCode as Code};
use rdkafka::producer::{BaseProducer, Producer};

use super::bounded::BoundedClient;
use super::cluster::Cluster;
use super::errors::classify_error;
use super::layout::TopicLayout;
use super::listener::ClientListener;
use super::message::{OutgoingMessage, enqueue};
use super::timeouts::{ATTEMPT_TIMEOUT, RETRY_PERIOD};
use crate::kafka::failpoint;
use crate::kafka::halt::is_halt;
use crate::settings::Topic;
use crate::telemetry::{Event, Role};

const NO_COORDINATOR_HINT: &str = " (a single broker has no transactions until its \
    transaction.state.log.replication.factor and transaction.state.log.min.isr are 1)";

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
}

impl Transactor {
    /// Takes the id `PREFIX.name`. That fences its last holder and ends any transaction of theirs.
    pub fn take_id(cluster: &Cluster, layout: &TopicLayout, role: Role, name: &str) -> Result<Transactor> {
        let id = format!("{}.{name}", cluster.topics.prefix);
        let mut config = cluster.config();
        config.set("transactional.id", &id).set("delivery.report.only.error", "true");
        for (names, value) in WHOLE_BATCH_PROPERTIES {
            if names.iter().all(|name| config.get(name).is_none()) {
                config.set(names[0], value);
            }
        }
        layout.limit_producer_batches(&mut config, &Topic::ALL[1..]);
        let producer = BoundedClient::new(cluster.create_client(&config, cluster.listener())?);
        let transactor = Transactor {
            producer,
            cluster: cluster.clone(),
            role,
            topic_names: Topic::ALL.map(|topic| cluster.topic_name(topic)),
        };
        let deadline = Instant::now() + RETRY_PERIOD;
        let may_repeat = || !cluster.stop.is_raised() && Instant::now() < deadline;
        transactor
            .repeat_while_retriable(may_repeat, |producer| producer.init_transactions(ATTEMPT_TIMEOUT / 3))
            .map_err(|error| {
                let error = classify_error(error);
                let hint = if is_halt(&error) { "" } else { NO_COORDINATOR_HINT };
                error.context(format!("cannot take the transactional id {id}{hint}"))
            })?;
        Ok(transactor)
    }

    /// Commits the messages, together with the group's offsets if there are any, and returns how long
    /// that took. A stop does not interrupt it.
    pub fn commit(
        &self,
        messages: &[OutgoingMessage],
        offsets: Option<(&TopicPartitionList, &Arc<ConsumerGroupMetadata>)>,
    ) -> Result<Duration> {
        let started = Instant::now();
        let deadline = started + self.cluster.transaction_timeout();
        let Err(error) = self.run_transaction(messages, offsets, deadline) else {
            return Ok(started.elapsed());
        };
        // Readers need not wait for the timeout if the broker can still be told.
        self.producer.purge(rdkafka::producer::PurgeConfig::default().queue().inflight().non_blocking());
        let _purged = self.producer.flush(Duration::from_millis(200));
        let undelivered =
            self.producer.context().take_undelivered().into_iter().map(|(_, error)| error).next();
        let error = match undelivered {
            Some(first) => classify_error(error).context(format!("a record was not delivered ({first})")),
            None => classify_error(error),
        };
        if self.producer.abort_transaction(ATTEMPT_TIMEOUT / 3).is_ok() {
            self.cluster.emit(Event::Aborted { role: self.role, error: &format!("{error:#}") });
        }
        Err(error.context("a transaction failed"))
    }

    fn run_transaction(
        &self,
        messages: &[OutgoingMessage],
        offsets: Option<(&TopicPartitionList, &Arc<ConsumerGroupMetadata>)>,
        deadline: Instant,
    ) -> KafkaResult<()> {
        let reach = |step| failpoint::reach(self.role, step);
        let in_time = || Instant::now() < deadline;
        self.producer.begin_transaction()?;
        reach("begun");
        let messages = if reach("drop-outputs") { &[] } else { messages };
        for (index, message) in messages.iter().enumerate() {
            enqueue(&self.producer, &self.topic_names[message.topic as usize], message)?;
            if index == messages.len() / 2 {
                reach("producing");
            }
        }
        self.flush(deadline)?;
        reach("flushed");
        if messages.first().is_some_and(|first| first.topic == Topic::Models) {
            reach("version-flushed");
        }
        if let Some((offsets, group)) = offsets.filter(|_| !reach("drop-offsets")) {
            self.repeat_while_retriable(in_time, |_| {
                self.send_offsets(offsets.clone(), group.clone(), deadline)
            })?;
        }
        reach("offsets-sent");
        self.repeat_while_retriable(in_time, |producer| producer.commit_transaction(ATTEMPT_TIMEOUT))?;
        reach("committed");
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
mod tests {
    use rdkafka::mocking::MockCluster;
    use rdkafka::types::RDKafkaApiKey;
    use rdkafka::types::RDKafkaRespErr::{
        RD_KAFKA_RESP_ERR_COORDINATOR_NOT_AVAILABLE, RD_KAFKA_RESP_ERR_NOT_COORDINATOR,
    };

    use super::*;
    use crate::kafka::client::TopicReader;

    use crate::settings::Settings;

    #[test]
    fn a_broker_with_no_transactions_is_refused() {
        let broker = MockCluster::new(1).unwrap();
        broker.apiversion(RDKafkaApiKey::InitProducerId, None, None).unwrap();
        let cluster = Cluster::new(&Settings::default(), Some(&broker.bootstrap_servers())).unwrap();
        let error =
            Transactor::take_id(&cluster, &TopicLayout::uniform(1, 1 << 20), Role::Score, "a").err().unwrap();
        assert!(is_halt(&error) && format!("{error:#}").contains("a broker with transactions"), "{error:#}");
    }

    #[test]
    fn a_transaction_fails_when_its_offsets_find_no_coordinator() {
        let broker = MockCluster::new(1).unwrap();
        let mut settings = Settings::default();
        settings.kafka.0.insert("transaction.timeout.ms".into(), "2000".into());
        let cluster = Cluster::new(&settings, Some(&broker.bootstrap_servers())).unwrap();
        let transactor =
            Transactor::take_id(&cluster, &TopicLayout::uniform(1, 1 << 20), Role::Weigh, "a").unwrap();
        let reader = TopicReader::new(&cluster, Role::Weigh).unwrap();
        let offsets = reader.offset_list(&[(0, 1)].into(), "").unwrap();
        let group = reader.group_without_generation().unwrap();
        broker.request_errors(RDKafkaApiKey::AddOffsetsToTxn, &[RD_KAFKA_RESP_ERR_NOT_COORDINATOR; 1000]);
        broker.request_errors(
            RDKafkaApiKey::FindCoordinator,
            &[RD_KAFKA_RESP_ERR_COORDINATOR_NOT_AVAILABLE; 1000],
        );
        let error = transactor.commit(&[], Some((&offsets, &group))).unwrap_err();
        assert!(!is_halt(&error) && format!("{error:#}").contains("a transaction failed"), "{error:#}");
    }
}
