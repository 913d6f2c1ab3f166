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
use rdkafka::message::{Header, OwnedHeaders};
use rdkafka::producer::{BaseProducer, BaseRecord, Producer};

use super::{ATTEMPT, Cluster, Context, Handle, PATIENCE, is_halt, sorted};
use crate::kafka::failpoint;
use crate::kafka::topics::{Layout, Topic};
use crate::telemetry::{Event, Role};

const NO_COORDINATOR: &str = " (a single broker has no transactions until its \
    transaction.state.log.replication.factor and transaction.state.log.min.isr are 1)";

/// While one request to a partition is under way and more of its messages are due, librdkafka's
/// broker thread spins. So a transaction's messages wait for the flush, and go in one request.
const WHOLE_BATCHES: [(&[&str], &str); 3] = [
    (&["linger.ms", "queue.buffering.max.ms"], "200"),
    (&["batch.size"], "16000000"),
    (&["batch.num.messages"], "1000000"),
];

pub struct Message {
    pub topic: Topic,
    /// Unset: by the key, as the Java client would choose.
    pub partition: Option<i32>,
    pub key: Option<Vec<u8>>,
    pub value: Option<Vec<u8>>,
    pub headers: Vec<(&'static str, String)>,
}

impl Message {
    pub fn new(topic: Topic, key: impl Into<Vec<u8>>, value: Vec<u8>) -> Message {
        Message { topic, partition: None, key: Some(key.into()), value: Some(value), headers: Vec::new() }
    }

    pub fn to(self, partition: i32) -> Message {
        Message { partition: Some(partition), ..self }
    }

    pub fn bytes(&self) -> usize {
        let headers = self.headers.iter().map(|(name, value)| name.len() + value.len() + 4);
        [&self.key, &self.value].into_iter().flatten().map(Vec::len).chain(headers).sum()
    }
}

/// Hands a message to the producer, waiting while its queue is full. A queued message times out
/// by itself, so the wait has an end.
pub fn enqueue(producer: &BaseProducer<Context>, topic: &str, message: &Message) -> KafkaResult<()> {
    let headers = (!message.headers.is_empty()).then(|| {
        let add =
            |all: OwnedHeaders, (key, value): &(&str, String)| all.insert(Header { key, value: Some(value) });
        message.headers.iter().fold(OwnedHeaders::new(), add)
    });
    let (partition, key, payload) = (message.partition, message.key.as_ref(), message.value.as_ref());
    let mut record = BaseRecord { partition, key, payload, headers, ..BaseRecord::to(topic) };
    loop {
        match producer.send(record) {
            Err((KafkaError::MessageProduction(Code::QueueFull), back)) => record = back,
            other => return other.map_err(|(error, _)| error),
        }
        producer.poll(Duration::from_millis(5));
    }
}

pub struct Transactor {
    producer: Handle<BaseProducer<Context>>,
    cluster: Cluster,
    role: Role,
    names: [String; Topic::ALL.len()],
}

impl Transactor {
    /// Takes the id `PREFIX.name`. That fences its last holder and ends any transaction of theirs.
    pub fn take(cluster: &Cluster, layout: &Layout, role: Role, name: &str) -> Result<Transactor> {
        let id = format!("{}.{name}", cluster.topics.prefix);
        let mut config = cluster.config();
        config.set("transactional.id", &id).set("delivery.report.only.error", "true");
        for (names, value) in WHOLE_BATCHES {
            if names.iter().all(|name| config.get(name).is_none()) {
                config.set(names[0], value);
            }
        }
        layout.fit_producer(&mut config, &Topic::ALL[1..]);
        let producer = Handle::new(cluster.create(&config, cluster.context())?);
        let transactor = Transactor {
            producer,
            cluster: cluster.clone(),
            role,
            names: Topic::ALL.map(|topic| cluster.name(topic)),
        };
        let deadline = Instant::now() + PATIENCE;
        let go_on = || !cluster.stop.is_raised() && Instant::now() < deadline;
        transactor.resume(go_on, |producer| producer.init_transactions(ATTEMPT / 3)).map_err(|error| {
            let error = sorted(error);
            let hint = if is_halt(&error) { "" } else { NO_COORDINATOR };
            error.context(format!("cannot take the transactional id {id}{hint}"))
        })?;
        Ok(transactor)
    }

    /// A stop does not interrupt this. Returns how long it took.
    pub fn commit(
        &self,
        messages: &[Message],
        offsets: Option<(&TopicPartitionList, &Arc<ConsumerGroupMetadata>)>,
    ) -> Result<Duration> {
        let started = Instant::now();
        let deadline = started + self.cluster.transaction_timeout();
        let Err(error) = self.write(messages, offsets, deadline) else { return Ok(started.elapsed()) };
        // Readers need not wait for the timeout if the broker can still be told.
        self.producer.purge(rdkafka::producer::PurgeConfig::default().queue().inflight().non_blocking());
        let _purged = self.producer.flush(Duration::from_millis(200));
        let undelivered =
            self.producer.context().take_undelivered().into_iter().map(|(_, error)| error).next();
        let error = match undelivered {
            Some(first) => sorted(error).context(format!("a record was not delivered ({first})")),
            None => sorted(error),
        };
        if self.producer.abort_transaction(ATTEMPT / 3).is_ok() {
            self.cluster.emit(Event::Aborted { role: self.role, error: &format!("{error:#}") });
        }
        Err(error.context("a transaction failed"))
    }

    fn write(
        &self,
        messages: &[Message],
        offsets: Option<(&TopicPartitionList, &Arc<ConsumerGroupMetadata>)>,
        deadline: Instant,
    ) -> KafkaResult<()> {
        let (reach, in_time) = (|step| failpoint::reach(self.role, step), || Instant::now() < deadline);
        self.producer.begin_transaction()?;
        reach("begun");
        let messages = if reach("drop-outputs") { &[] } else { messages };
        for (index, message) in messages.iter().enumerate() {
            enqueue(&self.producer, &self.names[message.topic as usize], message)?;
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
            self.resume(in_time, |_| self.send_offsets(offsets.clone(), group.clone(), deadline))?;
        }
        reach("offsets-sent");
        self.resume(in_time, |producer| producer.commit_transaction(ATTEMPT))?;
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
        let time = deadline.saturating_duration_since(Instant::now()).max(ATTEMPT);
        let sent = self
            .producer
            .within(time, move |producer| producer.send_offsets_to_transaction(&offsets, &group, ATTEMPT));
        sent.unwrap_or(Err(KafkaError::ConsumerCommit(Code::OperationTimedOut)))
    }

    /// Repeats a call for as long as librdkafka says that it may be repeated.
    fn resume(
        &self,
        go_on: impl Fn() -> bool,
        call: impl Fn(&BaseProducer<Context>) -> KafkaResult<()>,
    ) -> KafkaResult<()> {
        loop {
            match call(&self.producer) {
                Err(KafkaError::Transaction(error)) if error.is_retriable() && go_on() => self.serve(),
                Err(KafkaError::Flush(_)) if go_on() => {}
                done => return done,
            }
        }
    }

    /// Lets the context hear the producer's errors, which would otherwise pile up while it is idle.
    pub fn serve(&self) {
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

    use crate::kafka::client::Reader;
    use crate::settings::Settings;

    #[test]
    fn a_broker_with_no_transactions_is_refused() {
        let broker = MockCluster::new(1).unwrap();
        broker.apiversion(RDKafkaApiKey::InitProducerId, None, None).unwrap();
        let cluster = Cluster::new(&Settings::default(), Some(&broker.bootstrap_servers())).unwrap();
        let error = Transactor::take(&cluster, &Layout::uniform(1, 1 << 20), Role::Score, "a").err().unwrap();
        assert!(is_halt(&error) && format!("{error:#}").contains("a broker with transactions"), "{error:#}");
    }

    #[test]
    fn a_transaction_fails_when_its_offsets_find_no_coordinator() {
        let broker = MockCluster::new(1).unwrap();
        let mut settings = Settings::default();
        settings.kafka.0.insert("transaction.timeout.ms".into(), "2000".into());
        let cluster = Cluster::new(&settings, Some(&broker.bootstrap_servers())).unwrap();
        let transactor = Transactor::take(&cluster, &Layout::uniform(1, 1 << 20), Role::Weigh, "a").unwrap();
        let reader = Reader::new(&cluster, Role::Weigh).unwrap();
        let (offsets, group) =
            (reader.list(&[(0, 1)].into(), "").unwrap(), reader.outside_generations().unwrap());
        broker.request_errors(RDKafkaApiKey::AddOffsetsToTxn, &[RD_KAFKA_RESP_ERR_NOT_COORDINATOR; 1000]);
        broker.request_errors(
            RDKafkaApiKey::FindCoordinator,
            &[RD_KAFKA_RESP_ERR_COORDINATOR_NOT_AVAILABLE; 1000],
        );
        let error = transactor.commit(&[], Some((&offsets, &group))).unwrap_err();
        assert!(!is_halt(&error) && format!("{error:#}").contains("a transaction failed"), "{error:#}");
    }
}
