//! Gets the process as many open files as it may have. The usual soft limit of 1,024 is too low for a few
//! dozen partitions, because each partition of the weigh role has Kafka clients of its own.

use crate::kafka::client::{Cluster, TopicLayout};
use crate::settings::Topic;
use crate::telemetry::{Event, Role};

/// This covers the HTTP connections, the score role and the members of the groups.
const FIXED_FILES: u64 = 256;
/// This holds for one broker. A client has two pipes for each further one, and may connect to it.
const FILES_PER_WEIGH_PARTITION: u64 = 32;

/// Raises the soft limit to the hard one, and warns if the process may need more than that.
pub fn raise_open_file_limit(cluster: &Cluster, layout: &TopicLayout, roles: &[Role]) {
    let partitions = if roles.contains(&Role::Weigh) { layout.partitions(Topic::Candidates) } else { 0 };
    let page_partitions = layout.partitions(Topic::Pages) + layout.partitions(Topic::Extracted);
    let needed = FIXED_FILES + FILES_PER_WEIGH_PARTITION * (partitions + 2 * page_partitions) as u64;
    let shortage = match rlimit::increase_nofile_limit(u64::MAX) {
        Ok(limit) if limit >= needed => return,
        Ok(limit) => format!("this process may open only {limit} files"),
        Err(error) => format!("the limit of open files cannot be raised ({error})"),
    };
    let advice = format!(
        "{shortage}, and with {partitions} partitions to weigh it needs {needed} or more: \
         raise the hard limit (ulimit -Hn, or systemd's LimitNOFILE)"
    );
    cluster.emit(Event::Misconfigured { advice: &advice });
}
