//! Finds the changes to bans that still wait in `candidates`.

use std::ops::{ControlFlow, Range};

use anyhow::Result;
use rdkafka::Message as _;

use super::command::{BanCommand, Command};
use crate::kafka::client::TopicScanner;
use crate::settings::Topic;

/// Reads those in a range of one partition, which starts where the weigh role is.
pub fn ban_commands_from(
    scanner: &TopicScanner,
    partition: i32,
    offsets: Range<i64>,
) -> Result<Vec<BanCommand>> {
    let mut commands = Vec::new();
    scanner.scan(Topic::Candidates, partition, offsets, |message| {
        if let Some(Command::ChangeBans(command)) = message.payload().and_then(Command::decode) {
            commands.push(command);
        }
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(commands)
}
