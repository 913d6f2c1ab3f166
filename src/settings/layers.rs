//! Lays the file, the environment and `--set` over the defaults, in that order.
//!
//! No message quotes a Kafka value, since it may hold a secret.

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Context, Result};
use bitextd_core::settings::{Layers, check_spelling_of_key};
use config::{Value, ValueKind};

use super::file::read_assignments;
use super::kafka::KafkaProperties;
use super::tree::Settings;

const ENVIRONMENT_PREFIX: &str = "BITEXTD__";

#[derive(Clone, Debug, Default)]
pub struct SettingsSources {
    pub file: Option<PathBuf>,
    pub environment: Vec<(String, String)>,
    /// Each is a `KEY=VALUE`, as given to `--set`.
    pub assignments: Vec<String>,
}

/// The settings in force, and a warning for each variable that names no setting and each list that is set twice.
pub fn load(sources: &SettingsSources) -> Result<(Settings, Vec<String>)> {
    let mut layers = LayersWithKafka::new()?;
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
    let mut assigned_keys = BTreeSet::new();
    for assignment in &sources.assignments {
        let (key, value) = assignment.split_once('=').context("--set takes KEY=VALUE")?;
        let key = key.trim();
        layers.set(key, value.into()).context("--set")?;
        if !assigned_keys.insert(key) && layers.tree.is_list(key) {
            warnings.push(format!(
                "--set gives the list {key} more than once, and only the last counts; to have all, put \
                 commas between them: --set {key}=FIRST,SECOND"
            ));
        }
    }
    warnings.dedup();
    Ok((layers.into_settings()?, warnings))
}

/// The defaults, and what has been laid over them so far.
struct LayersWithKafka {
    tree: Layers<Settings>,
    /// These are kept flat, because one property's name may be the start of another's.
    kafka: KafkaProperties,
}

impl LayersWithKafka {
    fn new() -> Result<Self> {
        Ok(LayersWithKafka { tree: Layers::new(&["kafka"])?, kafka: KafkaProperties::default() })
    }

    fn set(&mut self, key: &str, value: Value) -> Result<()> {
        let Some(property) = key.strip_prefix("kafka.") else { return self.tree.set(key, value) };
        check_spelling_of_key(key)?;
        let text = match value.kind {
            ValueKind::Array(items) => items.iter().map(Value::to_string).collect::<Vec<_>>().join(","),
            other => other.to_string(),
        };
        self.kafka.0.insert(property.to_owned(), text);
        Ok(())
    }

    fn into_settings(self) -> Result<Settings> {
        let given_keys = self.tree.given_keys().map(str::to_owned).collect();
        let settings = Settings { kafka: self.kafka, given_keys, ..self.tree.into_tree()? };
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
    fn the_quality_prior_lowers_the_damping_unless_that_is_set() {
        let damping = |file| loaded(file, &[], &["graph.prior=quality"]).unwrap().0.graph.damping;
        assert_eq!(damping(include_str!("../../config/default.toml")), 0.2);
        assert_eq!(damping("[graph]\ndamping = 0.85"), 0.85);
    }

    #[test]
    fn the_reference_file_has_every_setting_at_its_default() {
        let reference = include_str!("../../config/default.toml");
        assert_eq!(
            loaded(reference, &[], &[]).unwrap().0.shown().unwrap(),
            Settings::default().shown().unwrap()
        );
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
        let read = loaded(&settings.shown().unwrap(), &[], &[]).unwrap().0;
        assert_eq!(Settings { given_keys: settings.given_keys.clone(), ..read }, settings);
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
    fn a_list_that_is_set_twice_gets_a_warning_that_names_the_comma_form() {
        let twice = ["filter.test_sets=a", "filter.min_score=0", "filter.test_sets=b", "filter.min_score=1"];
        let (settings, warnings) = loaded("", &[], &twice).unwrap();
        assert_eq!(settings.filter.test_sets, [PathBuf::from("b")]);
        assert!(warnings.len() == 1 && warnings[0].contains("filter.test_sets=FIRST,SECOND"), "{warnings:?}");
        assert_eq!(loaded("filter.test_sets = ['a']", &[], &twice[2..]).unwrap().1, [""; 0]);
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
            "graph.prior=score",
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
