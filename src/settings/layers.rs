//! Lays the file, the environment and `--set` over the defaults, in that order.
//!
//! No message quotes a Kafka value, since it may hold a secret.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use config::{Config, Value, ValueKind};

use super::file::read_assignments;
use super::kafka::KafkaProperties;
use super::numbers::check_reading;
use super::tree::Settings;

const ENVIRONMENT_PREFIX: &str = "BITEXTD__";

#[derive(Clone, Debug, Default)]
pub struct SettingsSources {
    pub file: Option<PathBuf>,
    pub environment: Vec<(String, String)>,
    /// Each is a `KEY=VALUE`, as given to `--set`.
    pub assignments: Vec<String>,
}

/// The settings in force, and a warning for each variable that names no setting.
pub fn load(sources: &SettingsSources) -> Result<(Settings, Vec<String>)> {
    let mut layers = Layers::new()?;
    if let Some(path) = &sources.file {
        for (key, value) in read_assignments(path)? {
            layers.set(&key, value).with_context(|| path.display().to_string())?;
        }
    }
    let mut warnings = Vec::new();
    for (name, value) in &sources.environment {
        if let Some(key) = name.strip_prefix(ENVIRONMENT_PREFIX) {
            let key = key.to_lowercase().replace("__", ".");
            if let Err(error) = layers.set(&key, value.as_str().into()) {
                warnings.push(format!("{name} is ignored: {error}"));
            }
        }
    }
    for assignment in &sources.assignments {
        let (key, value) = assignment.split_once('=').context("--set takes KEY=VALUE")?;
        layers.set(key.trim(), value.into()).context("--set")?;
    }
    Ok((layers.into_settings()?, warnings))
}

/// The defaults, and what has been laid over them so far.
struct Layers {
    /// The default tree, which tells the keys that exist and those that are lists.
    defaults: serde_json::Value,
    /// A later value for a key beats an earlier one.
    overrides: Vec<(String, Value)>,
    /// These are kept flat, because one property's name may be the start of another's.
    kafka: KafkaProperties,
}

impl Layers {
    fn new() -> Result<Self> {
        let defaults = serde_json::to_value(Settings::default())?;
        Ok(Layers { defaults, overrides: Vec::new(), kafka: KafkaProperties::default() })
    }

    fn set(&mut self, key: &str, value: Value) -> Result<()> {
        // A value that ran into its key, as in `password:abc==`, must not be shown as a part of it.
        let is_foreign = |character: char| !character.is_alphanumeric() && !"._-".contains(character);
        if let Some((start, _)) = key.split_once(is_foreign) {
            bail!(
                "the key that starts with {start:?} is malformed; a key has only letters, digits, . _ and -"
            );
        }
        if let Some(property) = key.strip_prefix("kafka.") {
            let text = match value.kind {
                ValueKind::Array(items) => items.iter().map(Value::to_string).collect::<Vec<_>>().join(","),
                other => other.to_string(),
            };
            self.kafka.0.insert(property.to_owned(), text);
            return Ok(());
        }
        let default = self.defaults.pointer(&format!("/{}", key.replace('.', "/")));
        let Some(default) = default.filter(|default| !default.is_object()) else {
            bail!("there is no setting {key:?}; {}", self.known_keys_near(key));
        };
        let value = match &value.kind {
            ValueKind::String(list) if default.is_array() => {
                let items = list.split(',').map(str::trim).filter(|item| !item.is_empty());
                items.collect::<Vec<_>>().into()
            }
            _ => value,
        };
        self.overrides.push((key.to_owned(), value));
        Ok(())
    }

    /// Says what could have been meant by a key that does not exist.
    fn known_keys_near(&self, key: &str) -> String {
        let names = |table: &serde_json::Value| {
            let names = table.as_object().into_iter().flat_map(|table| table.keys());
            names.map(String::as_str).collect::<Vec<_>>().join(", ")
        };
        let section = key.split('.').next().unwrap_or_default();
        match self.defaults.get(section) {
            Some(table) => format!("[{section}] has {}", names(table)),
            None => format!("the sections are kafka, {}", names(&self.defaults)),
        }
    }

    fn into_settings(self) -> Result<Settings> {
        let mut builder = Config::builder().add_source(Config::try_from(&self.defaults)?);
        // An empty list leaves no trace in that source.
        for (section, table) in self.defaults.as_object().into_iter().flatten() {
            for (name, default) in table.as_object().into_iter().flatten() {
                if default.is_array() {
                    builder = builder.set_default(format!("{section}.{name}"), Vec::<String>::new())?;
                }
            }
        }
        let mut given = BTreeMap::new();
        for (key, value) in self.overrides {
            given.insert(key.clone(), value.to_string());
            builder = builder.set_override(key, value)?;
        }
        let mut settings: Settings = builder.build()?.try_deserialize()?;
        let read = serde_json::to_value(&settings)?;
        for (key, text) in &given {
            if let Some(read) = read.pointer(&format!("/{}", key.replace('.', "/"))) {
                check_reading(key, text, read)?;
            }
        }
        settings.kafka = self.kafka;
        settings.check().map_err(anyhow::Error::msg)?;
        Ok(settings)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn loaded(
        file: &str,
        environment: &[(&str, &str)],
        assignments: &[&str],
    ) -> Result<(Settings, Vec<String>)> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("bitextd.toml");
        std::fs::write(&path, file)?;
        load(&SettingsSources {
            file: Some(path),
            environment: environment
                .iter()
                .map(|(name, value)| (name.to_string(), value.to_string()))
                .collect(),
            assignments: assignments.iter().map(|assignment| assignment.to_string()).collect(),
        })
    }

    #[test]
    fn with_no_source_the_defaults_are_in_force() {
        assert_eq!(load(&SettingsSources::default()).unwrap().0, Settings::default());
    }

    #[test]
    fn the_reference_file_has_every_setting_at_its_default() {
        let reference = include_str!("../../config/default.toml");
        assert_eq!(loaded(reference, &[], &[]).unwrap().0, Settings::default());
        for (section, table) in serde_json::to_value(Settings::default()).unwrap().as_object().unwrap() {
            let text =
                reference.split(&format!("[{section}]\n")).nth(1).unwrap().split("\n[").next().unwrap();
            for name in table.as_object().unwrap().keys() {
                assert!(text.contains(&format!("{name} = ")), "{section}.{name}");
            }
        }
    }

    #[test]
    fn what_is_shown_reads_back_as_the_same_settings() {
        let settings =
            loaded(include_str!("../../config/paper.toml"), &[], &["kafka.linger.ms=7"]).unwrap().0;
        assert_eq!(loaded(&settings.shown().unwrap(), &[], &[]).unwrap().0, settings);
    }

    #[test]
    fn set_beats_the_environment_which_beats_the_file() {
        let file = "\u{feff}[limits]\r\nsentences = 1\r\ntokens = 1\r\njson_depth = 1\r\n";
        let environment = [("BITEXTD__LIMITS__TOKENS", "2"), ("BITEXTD__LIMITS__JSON_DEPTH", "2")];
        let limits = loaded(file, &environment, &["limits.json_depth=3"]).unwrap().0.limits;
        assert_eq!((limits.sentences, limits.tokens, limits.json_depth), (1, 2, 3));
    }

    #[test]
    fn kafka_takes_any_property_and_hides_secrets() {
        let file = "[kafka]\n\"group.protocol\" = \"classic\"\n\"group.protocol.type\" = \"consumer\"\nlinger.ms = 5";
        let kafka = loaded(file, &[("BITEXTD__KAFKA__SASL__PASSWORD", "007,x")], &[]).unwrap().0.kafka;
        assert_eq!((&*kafka.0["sasl.password"], &*kafka.0["linger.ms"], kafka.0.len()), ("007,x", "5", 4));
        assert!(!format!("{kafka:?}").contains("007"));
    }

    #[test]
    fn a_list_is_comma_separated() {
        let settings = loaded("", &[], &["filter.test_sets=a.txt, b.tsv"]).unwrap().0;
        assert_eq!(settings.filter.test_sets, ["a.txt", "b.tsv"].map(PathBuf::from));
    }

    #[test]
    fn a_wrong_key_or_value_is_an_error_that_names_it() {
        let message = |file, assignments| format!("{:#}", loaded(file, &[], assignments).unwrap_err());
        assert!(message("[filter]\nmin_scor = 1", &[]).contains("min_score"));
        assert!(message("", &["filtre.min_score=1"]).contains("filtre.min_score"));
        assert!(message("", &["filter.min_score=high"]).contains("filter.min_score"));
        assert!(message("", &["filter.min_score=7"]).contains("filter.min_score"));
        let broken = message("[kafka]\nsasl.password = hunter2", &[]);
        assert!(broken.contains("bitextd.toml:2") && !broken.contains("hunter2"), "{broken}");
    }

    #[test]
    fn a_word_or_a_fraction_does_not_pass_for_a_number() {
        for assignment in [
            "limits.language_pairs=off",
            "limits.tokens=yes",
            "filter.min_score=false",
            "graph.damping=nan",
            "topics.replicas=on",
        ] {
            let message = format!("{:#}", loaded("", &[], &[assignment]).unwrap_err());
            assert!(message.contains(assignment.split('=').next().unwrap()), "{message}");
        }
        for file in ["limits.tokens = true", "limits.tokens = 2.5", "log.json = 7"] {
            assert!(loaded(file, &[], &[]).is_err(), "{file}");
        }
        let settings = loaded("limits.tokens = 2e6\nfilter.min_score = 1", &[], &["log.json=on"]).unwrap().0;
        assert_eq!((settings.limits.tokens, settings.log.json), (2_000_000, true));
    }

    #[test]
    fn a_variable_that_names_no_setting_is_a_warning() {
        let (_, warnings) = loaded("", &[("BITEXTD__NO__SUCH", "1"), ("BITEXTD_PORT", "1")], &[]).unwrap();
        assert_eq!(warnings.len(), 1);
    }
}
