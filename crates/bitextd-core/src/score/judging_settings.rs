//! The settings that decide a pair's score and verdict. A record carries those that are not at their
//! default, so that whoever reads it later can tell how it was judged.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;
use serde_json::value::{RawValue, to_raw_value};

use super::settings::Settings;
use super::{align, filter};
use crate::models::lexicon;

/// These name files. A path says nothing of what the file held, and is not for the readers of the records.
const SETTINGS_THAT_NAME_FILES: [&str; 3] =
    ["filter.blocked_sites", "filter.blocked_words", "filter.test_sets"];

/// Each setting under its dotted key.
#[derive(Clone, Debug, PartialEq)]
pub struct JudgingSettings(pub BTreeMap<String, Value>);

impl JudgingSettings {
    pub fn of(settings: &Settings) -> Self {
        JudgingSettings::of_sections(&settings.align, &settings.filter, &settings.lexicon)
    }

    /// Reads the field `settings` of a record.
    pub fn of_record(changes: Option<&str>) -> serde_json::Result<Self> {
        let mut settings = JudgingSettings::default();
        if let Some(json) = changes {
            settings.0.extend(serde_json::from_str::<BTreeMap<String, Value>>(json)?);
        }
        Ok(settings)
    }

    /// The field `settings` of a record, which is absent if all are at their default.
    pub(super) fn changes(mut self) -> Option<Arc<RawValue>> {
        let defaults = JudgingSettings::default();
        self.0.retain(|key, value| defaults.0.get(key) != Some(value));
        (!self.0.is_empty()).then(|| to_raw_value(&self.0).expect("the values are JSON").into())
    }

    fn of_sections(align: &align::Settings, filter: &filter::Settings, lexicon: &lexicon::Settings) -> Self {
        let sections =
            [entries_of("align", align), entries_of("filter", filter), entries_of("lexicon", lexicon)];
        let entries = sections.into_iter().flatten();
        JudgingSettings(entries.filter(|(key, _)| !SETTINGS_THAT_NAME_FILES.contains(&&**key)).collect())
    }
}

impl Default for JudgingSettings {
    fn default() -> Self {
        JudgingSettings::of_sections(&Default::default(), &Default::default(), &Default::default())
    }
}

fn entries_of(section_name: &str, section: &impl Serialize) -> Vec<(String, Value)> {
    // Going through text keeps an `f32` as short as it was written.
    let json = serde_json::to_string(section).expect("settings are read from text, so they are JSON");
    let entries: BTreeMap<String, Value> = serde_json::from_str(&json).expect("a section is a table");
    entries.into_iter().map(|(name, value)| (format!("{section_name}.{name}"), value)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::PipelineSettings;

    #[test]
    fn a_record_names_the_changed_settings_but_no_file_and_they_read_back() {
        let mut settings = PipelineSettings::default();
        settings.filter.test_sets = vec!["dev.tsv".into()];
        settings.dedupe.enabled = false;
        assert!(JudgingSettings::of(&settings.clone().scoring()).changes().is_none());
        settings.filter.min_score = 0.7;
        let judging = JudgingSettings::of(&settings.scoring());
        let changes = judging.clone().changes().unwrap();
        assert_eq!(changes.get(), r#"{"filter.min_score":0.7}"#);
        assert_eq!(JudgingSettings::of_record(Some(changes.get())).unwrap(), judging);
    }
}
