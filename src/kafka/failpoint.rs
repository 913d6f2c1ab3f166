//! Named places at which the fault suite kills or freezes the daemon. Only a build with the feature
//! `failpoints` has them.
//!
//! `BITEXTD_FAILPOINTS=score.flushed:3:KILL` sends the process that signal when the score role
//! reaches the point `flushed` for the third time. Several points are separated by commas.

use anyhow::Result;

use crate::telemetry::Role;
use crate::usage_error::UsageError;

const VARIABLE: &str = "BITEXTD_FAILPOINTS";

/// Arms the points that the environment names. A build without fail points refuses to run, so that
/// a test cannot take a run with no faults for one that survived them.
pub fn arm_fail_points() -> Result<(), UsageError> {
    let points = std::env::var(VARIABLE).unwrap_or_default();
    for point in points.split(',').filter(|point| !point.is_empty()) {
        if !fail::has_failpoints() {
            return Err(UsageError(format!(
                "{VARIABLE} is set, but this binary was built without `--features failpoints`"
            )));
        }
        let malformed = || UsageError(format!("{VARIABLE} has {point:?}, which is not NAME:PASS[:SIGNAL]"));
        let (name, actions) = parse_point(point).ok_or_else(malformed)?;
        fail::cfg(name, &actions).map_err(|_| malformed())?;
    }
    Ok(())
}

/// Turns `NAME:PASS[:SIGNAL]` into the name, and the actions in the notation of the `fail` crate.
fn parse_point(point: &str) -> Option<(&str, String)> {
    let mut fields = point.split(':');
    let name = fields.next()?;
    let quiet_passes = fields.next()?.parse::<usize>().ok()?.checked_sub(1)?;
    let signal = fields.next().map(|signal| format!("({signal})")).unwrap_or_default();
    Some((name, format!("{quiet_passes}*off->1*return{signal}")))
}

/// Passes the point `ROLE.STEP`, and says whether it fired. Some callers then break something on purpose.
#[cfg(feature = "failpoints")]
pub fn reach(role: Role, step: &str) -> bool {
    let name = format!("{}.{step}", role.code());
    fail::fail_point!(&name, |signal: Option<String>| {
        crate::console::say!("fail point {name}");
        if let Some(signal) = signal {
            let process = std::process::id().to_string();
            let mut kill = std::process::Command::new("sh");
            kill.args(["-c", r#"kill -s "$0" "$1""#, &signal, &process]);
            kill.status().expect("the fault suite has a shell");
        }
        true
    });
    false
}

/// Without the feature, no point ever fires.
#[cfg(not(feature = "failpoints"))]
pub fn reach(_role: Role, _step: &str) -> bool {
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_fires_once_at_the_pass_that_is_named() {
        assert_eq!(parse_point("score.begun:3:KILL"), Some(("score.begun", "2*off->1*return(KILL)".into())));
        assert_eq!(parse_point("score.panic:1"), Some(("score.panic", "0*off->1*return".into())));
        assert_eq!(parse_point("score.panic:0"), None);
        assert_eq!(parse_point("score.panic"), None);
    }
}
