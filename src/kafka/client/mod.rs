//! Kafka clients: how they are set up, how they wait, and which of their errors no retry can mend.

mod bounded;
mod cluster;
mod errors;
mod layout;
mod leaders;
mod listener;
mod message;
mod metadata;
mod native;
#[cfg(feature = "tls")]
mod oidc;
mod properties;
mod reader;
mod release;
mod scanner;
mod security;
mod timeouts;
#[cfg(feature = "tls")]
mod token_refresh;
mod transactor;
mod undecodable;

pub use cluster::{Cluster, input_topic};
pub use errors::{DecompressionFailed, classify_error};
pub use layout::{MAX_MESSAGE_BYTES, TopicLayout};
pub use listener::ClientListener;
pub use message::{OutgoingMessage, enqueue, header_text, header_value};
pub use metadata::partition_count;
pub use reader::{Offsets, TopicReader};
pub use scanner::TopicScanner;
pub use timeouts::{ATTEMPT_TIMEOUT, RETRY_PERIOD};
pub use transactor::Transactor;
pub use undecodable::UndecodableBatch;
