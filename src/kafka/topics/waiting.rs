//! The journal's copies of the changes to bans that still wait in `candidates`.
//!
//! `candidates` expires, and a ban must not. So `withdraw` writes each command to both topics in one
//! transaction, and the weigh role removes the copy when it has carried the command out.

use rdkafka::Message as _;
use rdkafka::message::BorrowedMessage;

use super::candidates::{BanCommand, Command};
use crate::kafka::client::OutgoingMessage;
use crate::settings::Topic;

/// A command that has a copy has a key that starts with this, and is its own.
const COMMAND_KEY_PREFIX: &str = "withdraw-";
/// The key of a copy is this byte, which marks the daemon's own entries, and then the command's key.
const COPY_KEY_PREFIX: &[u8] = b"\xff";

/// Makes the command's record and its copy. No other command may have the same `name`.
pub fn command_and_copy(name: &str, command: &BanCommand, partition: i32) -> [OutgoingMessage; 2] {
    let key = format!("{COMMAND_KEY_PREFIX}{name}");
    let value = Command::ChangeBans(command.clone()).encode();
    let copy =
        OutgoingMessage::new(Topic::Journal, [COPY_KEY_PREFIX, key.as_bytes()].concat(), value.clone());
    [OutgoingMessage::new(Topic::Candidates, key, value), copy].map(|message| message.in_partition(partition))
}

/// Makes the tombstone for the copy of the command with this key, if it has one.
pub fn copy_removal(command_key: &[u8], partition: i32) -> Option<OutgoingMessage> {
    command_key.starts_with(COMMAND_KEY_PREFIX.as_bytes()).then(|| {
        let copy = OutgoingMessage::new(Topic::Journal, [COPY_KEY_PREFIX, command_key].concat(), Vec::new());
        OutgoingMessage { value: None, ..copy.in_partition(partition) }
    })
}

/// The copies in one partition of the journal, oldest first, each with the key of its command.
#[derive(Default)]
pub struct WaitingCommands(pub Vec<(Vec<u8>, BanCommand)>);

impl WaitingCommands {
    /// Takes the next record of the journal. Most are not copies.
    pub fn restore(&mut self, entry: &BorrowedMessage<'_>) {
        let command_key = entry.key().and_then(|key| key.strip_prefix(COPY_KEY_PREFIX));
        let Some(command_key) = command_key.filter(|key| key.starts_with(COMMAND_KEY_PREFIX.as_bytes()))
        else {
            return;
        };
        self.0.retain(|(key, _)| key != command_key);
        if let Some(Command::ChangeBans(command)) = entry.payload().and_then(Command::decode) {
            self.0.push((command_key.to_vec(), command));
        }
    }
}
