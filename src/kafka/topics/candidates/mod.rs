//! The records of the `candidates` topic, which is what the score role says to the weigh role.

mod command;
mod pending;
mod record;
mod size;
mod stored;

pub use command::{BanCommand, Command, MAX_IDS_PER_COMMAND};
pub use pending::ban_commands_from;
pub use record::{CandidatesRecord, append_pair, decode_record, encode_head};
pub use size::estimate_json_bytes;
pub use stored::DecodeError;
