//! The records of the `candidates` topic, which is what the score role says to the weigh role.

mod command;
mod pending;
mod record;
mod size;
mod stored;

pub use command::{Ban, Command, MAX_IDS_PER_COMMAND};
pub use pending::pending_commands;
pub use record::{CandidatesRecord, append_pair, decode_record, encode_head};
pub use size::estimate_json_bytes;
pub use stored::DecodeError;
