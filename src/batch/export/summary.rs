//! What an export tells its user once the set is written.

use std::path::Path;

use bitextd_core::score::JudgingSettings;

use super::manifest::{LangPairFiles, Manifest};
use super::thresholds::Thresholds;
use crate::console::{counted, printable};
use crate::formats::text::name_of;
use crate::formats::write::training_set::SetLabel;
use crate::settings::Settings;

/// `earlier_files` are those of the export that this one has taken the place of.
pub fn summary(manifest: &Manifest, folder: &Path, earlier_files: &[String], settings: &Settings) -> String {
    let mut lines = vec![format!("exported to {}: {}", name_of(folder), manifest.counts)];
    for LangPairFiles { src_lang, tgt_lang, pairs, words, files, .. } in &manifest.parts {
        let pairs = counted(*pairs, "pair");
        let words = counted(*words, "word");
        let files = files.iter().map(|file| file.name.as_str()).collect::<Vec<_>>().join(", ");
        let label = SetLabel { src: *src_lang, tgt: *tgt_lang };
        lines.push(format!("  {label}: {pairs}, {words}, in {files}"));
    }
    lines.extend(manifest.weights.as_ref().map(ToString::to_string));
    let earlier_files = earlier_files.iter().map(String::as_str);
    let (replaced, removed): (Vec<_>, Vec<_>) =
        earlier_files.partition(|name| manifest.file_names().any(|own| own == *name));
    for (verb, names) in [("replaced", replaced), ("removed", removed)] {
        if !names.is_empty() {
            lines.push(format!("{verb} of the earlier export: {}", printable(&names.join(", "))));
        }
    }
    if manifest.provisional > 0 {
        lines.push(format!(
            "note: the set has {} that a young lexicon judged, so that the score is provisional",
            counted(manifest.provisional, "pair")
        ));
    }
    lines.extend(warnings_of_settings_not_applied(manifest, settings));
    lines.join("\n")
}

/// An export drops the flags that it is given, but cannot bring back pairs that were dropped for others.
fn only_adds_flags(key: &str, given: &serde_json::Value, judged: &serde_json::Value) -> bool {
    let lists = given.as_array().zip(judged.as_array()).filter(|_| key == "filter.drop_flags");
    lists.is_some_and(|(given, judged)| judged.iter().all(|flag| given.contains(flag)))
}

fn warnings_of_settings_not_applied(manifest: &Manifest, settings: &Settings) -> Vec<String> {
    let mut warnings = Vec::new();
    for (key, value) in JudgingSettings::of(&settings.scoring()).0 {
        let is_given = settings.given_keys.iter().any(|given| given.starts_with(&key));
        let mut judged_values = manifest.judged_by.iter().filter_map(|judged| judged.settings.get(&key));
        if let Some(judged) = judged_values.find(|judged| **judged != value)
            && is_given
            && !Thresholds::stand_for(&key)
            && !only_adds_flags(&key, &value, judged)
        {
            warnings.push(format!(
                "warning: {key}={value} is not applied, since an export does not judge again; by their records, \
                 pairs were judged with {}",
                printable(&judged.to_string())
            ));
        }
    }
    warnings
}
