//! The one thing that our three kinds of client have in common.

use rdkafka::ClientContext;
use rdkafka::admin::AdminClient;
use rdkafka::client::Client;
use rdkafka::config::FromClientConfigAndContext;
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerContext};
use rdkafka::producer::{BaseProducer, Producer, ProducerContext};

/// A consumer, producer or admin client with callbacks of the type `C`.
pub trait KafkaClient<C: ClientContext>: FromClientConfigAndContext<C> {
    #[cfg_attr(not(feature = "tls"), expect(dead_code, reason = "only a login by token needs it"))]
    fn native(&self) -> &Client<C>;
}

impl<C: ConsumerContext> KafkaClient<C> for BaseConsumer<C> {
    fn native(&self) -> &Client<C> {
        self.client()
    }
}

impl<C: ProducerContext> KafkaClient<C> for BaseProducer<C> {
    fn native(&self) -> &Client<C> {
        self.client()
    }
}

impl<C: ClientContext> KafkaClient<C> for AdminClient<C> {
    fn native(&self) -> &Client<C> {
        self.inner()
    }
}
