//! The daemon: the only module that knows Kafka.

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub threads: usize,
}

impl Settings {
    pub fn check(&self) -> Result<(), String> {
        Ok(())
    }
}

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Topics {
    pub prefix: String,
}

impl Topics {
    pub fn check(&self) -> Result<(), String> {
        Ok(())
    }
}
