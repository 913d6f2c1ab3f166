//! Asks for the ids of topics, by an admin request that librdkafka has and the `rdkafka` crate does not
//! wrap. It needs only `Describe`, which `Read` implies.

use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_char};
use std::time::Duration;

use rdkafka::bindings as native;
use rdkafka::client::Client;
use rdkafka::error::{KafkaError, KafkaResult, RDKafkaErrorCode as Code};

use crate::kafka::client::ClientListener;

pub struct TopicDescription {
    /// A topic that is made anew gets another. Brokers before Kafka 2.8 give none.
    pub id: Option<String>,
    pub partitions: usize,
}

/// Leaves out the topics that do not exist. The names must be distinct.
pub fn describe_topics(
    client: &Client<ClientListener>,
    names: &[String],
    timeout: Duration,
) -> KafkaResult<BTreeMap<String, TopicDescription>> {
    let names = names.iter().map(|name| CString::new(name.as_str())).collect::<Result<Vec<_>, _>>()?;
    let mut pointers: Vec<_> = names.iter().map(|name| name.as_ptr()).collect();
    // SAFETY: the names outlive the calls, which copy them.
    let answer = Answer::request(client, timeout, |options, queue| unsafe {
        let topics = native::rd_kafka_TopicCollection_of_topic_names(pointers.as_mut_ptr(), pointers.len());
        native::rd_kafka_DescribeTopics(client.native_ptr(), topics, options, queue);
        native::rd_kafka_TopicCollection_destroy(topics);
    })?;
    let mut found = BTreeMap::new();
    // SAFETY: the answer is that of this request, and owns all that is read from it. A topic with no
    // error has a name and an id.
    unsafe {
        let mut count = 0;
        let result = native::rd_kafka_event_DescribeTopics_result(answer.0);
        let topics = native::rd_kafka_DescribeTopics_result_topics(result, &mut count);
        for topic in (0..count).map(|index| *topics.add(index)) {
            match error_code(native::rd_kafka_TopicDescription_error(topic)) {
                Code::NoError => {}
                Code::UnknownTopicOrPartition | Code::UnknownTopic => continue,
                code => return Err(KafkaError::AdminOp(code)),
            }
            let id = native::rd_kafka_TopicDescription_topic_id(topic);
            let high_bits = native::rd_kafka_Uuid_most_significant_bits(id);
            let low_bits = native::rd_kafka_Uuid_least_significant_bits(id);
            let id = (high_bits != 0 || low_bits != 0).then(|| format!("{high_bits:016x}{low_bits:016x}"));
            let mut partitions = 0;
            native::rd_kafka_TopicDescription_partitions(topic, &mut partitions);
            found.insert(
                text(native::rd_kafka_TopicDescription_name(topic)),
                TopicDescription { id, partitions },
            );
        }
    }
    Ok(found)
}

/// The event with which librdkafka has answered a request.
struct Answer(*mut native::rd_kafka_event_t);

impl Answer {
    /// Lets `send` make one request with these options and this queue, and waits for it to succeed.
    fn request(
        client: &Client<ClientListener>,
        timeout: Duration,
        send: impl FnOnce(*const native::rd_kafka_AdminOptions_t, *mut native::rd_kafka_queue_t),
    ) -> KafkaResult<Answer> {
        let milliseconds = timeout.as_millis() as i32;
        let mut complaint: [c_char; 128] = [0; _];
        // SAFETY: the client outlives the options and the queue, and a request copies its options.
        // librdkafka counts the references to a queue, so an answer that comes late is dropped.
        unsafe {
            let any_request = native::rd_kafka_admin_op_t::RD_KAFKA_ADMIN_OP_ANY;
            let options = native::rd_kafka_AdminOptions_new(client.native_ptr(), any_request);
            let complaint_bytes = complaint.len();
            native::rd_kafka_AdminOptions_set_request_timeout(
                options,
                milliseconds,
                complaint.as_mut_ptr(),
                complaint_bytes,
            );
            let queue = native::rd_kafka_queue_new(client.native_ptr());
            send(options, queue);
            let event = native::rd_kafka_queue_poll(queue, 2 * milliseconds);
            native::rd_kafka_AdminOptions_destroy(options);
            native::rd_kafka_queue_destroy(queue);
            if event.is_null() {
                return Err(KafkaError::AdminOp(Code::OperationTimedOut));
            }
            let answer = Answer(event);
            match native::rd_kafka_event_error(event).into() {
                Code::NoError => Ok(answer),
                code => Err(KafkaError::AdminOp(code)),
            }
        }
    }
}

impl Drop for Answer {
    fn drop(&mut self) {
        // SAFETY: the event is not null, and nothing else owns it.
        unsafe { native::rd_kafka_event_destroy(self.0) }
    }
}

/// # Safety
///
/// The pointer is null, or points to a live error.
unsafe fn error_code(error: *const native::rd_kafka_error_t) -> Code {
    if error.is_null() { Code::NoError } else { unsafe { native::rd_kafka_error_code(error) }.into() }
}

/// # Safety
///
/// The pointer is null, or points to a live C string.
unsafe fn text(string: *const c_char) -> String {
    if string.is_null() {
        return String::new();
    }
    unsafe { CStr::from_ptr(string) }.to_string_lossy().into_owned()
}
