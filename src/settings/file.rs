//! Reads a TOML file of settings into dotted keys and their values.
//!
//! No message quotes a line of the file, since it may hold a secret.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use config::Value;

pub fn read_assignments(path: &Path) -> Result<Vec<(String, Value)>> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    // A byte-order mark picks UTF-16, as Windows tools write it.
    let (text, _, _) = encoding_rs::UTF_8.decode(&bytes);
    let table = text.parse().map_err(|error: toml::de::Error| {
        let error_offset = error.span().map_or(0, |span| span.start);
        let line = 1 + text.bytes().take(error_offset).filter(|byte| *byte == b'\n').count();
        anyhow!("{}:{line}: {}", path.display(), error.message())
    })?;
    let mut assignments = Vec::new();
    flatten("", table, &mut assignments);
    Ok(assignments)
}

fn flatten(key_prefix: &str, table: toml::Table, assignments: &mut Vec<(String, Value)>) {
    let unquoted = |value: toml::Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    for (name, value) in table {
        let key = format!("{key_prefix}{name}");
        let value = match value {
            toml::Value::Table(inner_table) => {
                flatten(&format!("{key}."), inner_table, assignments);
                continue;
            }
            toml::Value::Array(items) => items.into_iter().map(unquoted).collect::<Vec<_>>().into(),
            toml::Value::Integer(number) => number.into(),
            toml::Value::Float(number) => number.into(),
            other => unquoted(other).into(),
        };
        assignments.push((key, value));
    }
}
