//! Transactions against a mock broker that fails in chosen ways.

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
    broker
        .request_errors(RDKafkaApiKey::FindCoordinator, &[RD_KAFKA_RESP_ERR_COORDINATOR_NOT_AVAILABLE; 1000]);
    let error = transactor.commit(&[], Some((&offsets, &group))).unwrap_err();
    assert!(!is_halt(&error) && format!("{error:#}").contains("a transaction failed"), "{error:#}");
}

/// The stop flag is raised once the id is taken, so that a wait for a leader ends at once.
#[test]
fn where_it_must_wait_for_leaders_nothing_is_begun_or_taken_over_without_one() {
    let broker = MockCluster::new(1).unwrap();
    for topic in Topic::ALL {
        broker.create_topic(&format!("bitext.{}", topic.suffix()), 1, 1).unwrap();
    }
    let mut settings = Settings::default();
    settings.daemon.wait_for_leaders = Some(true);
    let cluster = Cluster::new(&settings, Some(&broker.bootstrap_servers())).unwrap();
    let take_id = || Transactor::take_id(&cluster, &TopicLayout::uniform(1, 1 << 20), Role::Weigh, "a");
    let transactor = take_id().unwrap();
    cluster.stop.raise();
    broker.partition_leader("bitext.scored", 0, None).unwrap();
    let commit = |topic| transactor.commit(&[OutgoingMessage::new(topic, "key", b"value".to_vec())], None);

    commit(Topic::Rejected).unwrap();
    for error in [commit(Topic::Scored).unwrap_err(), take_id().err().unwrap()] {
        assert!(
            !is_halt(&error) && format!("{error:#}").contains("bitext.scored/0 has no leader"),
            "{error:#}"
        );
    }
    broker.partition_leader("bitext.scored", 0, Some(1)).unwrap();
    commit(Topic::Scored).unwrap();
}
