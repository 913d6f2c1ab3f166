//! Duplicates.

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub enabled: bool,
}

impl Settings {
    pub fn check(&self) -> Result<(), String> {
        Ok(())
    }
}
