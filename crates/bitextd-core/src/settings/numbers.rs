//! Refuses a value that only passes for a number.
//!
//! The `config` crate reads `off` and `no` as 0 and `on` as 1, rounds a fraction where a whole number is
//! wanted, and takes any number for a switch.

use anyhow::{Result, ensure};
use serde_json::Value;

/// `given` is the setting as the user wrote it, and `read` what became of it.
pub fn check_reading(key: &str, given: &str, read: &Value) -> Result<()> {
    let number = given.trim().parse::<f64>().ok();
    match read {
        Value::Number(read) if read.is_f64() => {
            ensure!(number.is_some(), "{key} must be a number, not {given:?}")
        }
        Value::Number(read) => {
            ensure!(number == read.as_f64(), "{key} must be a whole number, not {given:?}")
        }
        Value::Bool(_) => ensure!(
            number.is_none_or(|number| number == 0.0 || number == 1.0),
            "{key} must be true or false, not {given:?}"
        ),
        // JSON has no other way to hold a number that is not finite.
        Value::Null => ensure!(!number.is_some_and(f64::is_nan), "{key} must be a number, not {given:?}"),
        _ => {}
    }
    Ok(())
}
