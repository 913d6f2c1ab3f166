//! Turns the keys and values of a Python dict into settings, by the command's own checks.

use std::collections::BTreeMap;

use bitextd_core::settings::{Layers, PipelineSettings, SettingValue};

/// `json` is an object of dotted keys.
pub fn from_json(json: &str) -> anyhow::Result<PipelineSettings> {
    let mut layers = Layers::<PipelineSettings>::new(&[])?;
    for (key, value) in serde_json::from_str::<BTreeMap<String, SettingValue>>(json)? {
        layers.set(&key, value)?;
    }
    let settings = layers.into_tree()?;
    settings.check().map_err(anyhow::Error::msg)?;
    Ok(settings)
}
