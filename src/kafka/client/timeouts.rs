//! How long the clients wait for a broker.

use std::time::Duration;

/// How long a first attempt at a request may take.
pub const ATTEMPT_TIMEOUT: Duration = Duration::from_secs(3);
/// How long a request is repeated. After that a command gives up, and the daemon starts over.
pub const RETRY_PERIOD: Duration = Duration::from_secs(30);
