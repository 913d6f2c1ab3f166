//! Finds the commands that still wait in `candidates`.

use anyhow::Result;
use rdkafka::Message as _;

use super::command::Command;
use crate::kafka::client::TopicScanner;
use crate::settings::Topic;

/// Reads the commands that the weigh role has yet to carry out.
pub fn pending_commands(scanner: &TopicScanner) -> Result<Vec<Command>> {
    let partitions = 0..scanner.partitions(Topic::Candidates)?;
    let committed = scanner.committed(partitions.clone())?;
    let starts: Vec<_> = partitions
        .map(|partition| committed.get(&partition).map_or(0, |offset| offset.next_offset))
        .collect();
    let mut commands = Vec::new();
    scanner.scan_topic(Topic::Candidates, &starts, &scanner.ends(Topic::Candidates)?, |message| {
        commands.extend(message.payload().and_then(Command::decode));
        Ok(())
    })?;
    Ok(commands)
}
