//! The settings that decide a role's results, which all of its processes must share.
//!
//! A process tells the others of them in the `client.id` of its group member, which the broker shows
//! for just as long as the process is in the group: `bitextd;started=1798216642000;filter.min_score=0.5`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::Result;
use xxhash_rust::xxh3::xxh3_64;

use crate::settings::Settings;
use crate::telemetry::Role;

const STARTED: &str = ";started=";
/// A longer value is told by its hash.
const MAX_VALUE_BYTES: usize = 60;

#[derive(Clone, Debug, PartialEq)]
pub struct RoleSettings {
    /// When the process started, in milliseconds since 1970.
    pub started: u128,
    /// Only those that are not at their default are here, so a release that adds a setting still agrees.
    values: BTreeMap<String, String>,
}

impl RoleSettings {
    pub fn new(role: Role, settings: &Settings) -> Result<RoleSettings> {
        let defaults = flattened(&Settings::default())?;
        let mut values = flattened(settings)?;
        values.retain(|name, value| role_decided_by(name) == Some(role) && defaults.get(name) != Some(value));
        // Machines may keep the same files in different places.
        let files = [
            ("filter.test_sets", settings.filter.test_sets.as_slice()),
            ("filter.blocked_words", settings.filter.blocked_words.as_slice()),
            ("filter.blocked_sites", settings.filter.blocked_sites.as_slice()),
            ("domain.texts", settings.domain.texts.as_slice()),
            ("models.folder", settings.models.folder.as_slice()),
        ];
        for (name, paths) in files {
            if let Some(value) = values.get_mut(name) {
                *value = format!("files-{:016x}", hash_of_files(paths));
            }
        }
        Ok(RoleSettings { started: SystemTime::now().duration_since(UNIX_EPOCH)?.as_millis(), values })
    }

    /// Adds the settings to the `client.id` that the process otherwise has.
    pub fn client_id(&self, plain_id: &str) -> String {
        let values: String = self.values.iter().map(|(name, value)| format!(";{name}={value}")).collect();
        format!("{plain_id}{STARTED}{}{values}", self.started)
    }

    /// Gives `None` for a member that tells nothing, such as one of the first release.
    pub fn from_client_id(client_id: &str) -> Option<RoleSettings> {
        let mut parts = client_id.rsplit_once(STARTED)?.1.split(';');
        let started = parts.next()?.parse().ok()?;
        let values = parts.filter_map(|part| part.split_once('='));
        Some(RoleSettings {
            started,
            values: values.map(|(name, value)| (name.into(), value.into())).collect(),
        })
    }

    /// Describes each setting in which the other process differs.
    pub fn differences(&self, other: &RoleSettings) -> Vec<String> {
        let names: BTreeSet<&String> = self.values.keys().chain(other.values.keys()).collect();
        let describe = |name: &String| {
            let [here, there] =
                [self, other].map(|side| side.values.get(name).map_or("the default", String::as_str));
            (here != there).then(|| format!("{name} is {here} here and {there} there"))
        };
        names.into_iter().filter_map(describe).collect()
    }
}

fn role_decided_by(name: &str) -> Option<Role> {
    match name.split_once('.')? {
        ("filter", "test_sets") => Some(Role::Weigh),
        ("graph", "phrase_length") => Some(Role::Score),
        ("pages", "enabled") => None,
        ("pages", _) => Some(Role::Pair),
        ("dedupe" | "graph", _) => Some(Role::Weigh),
        ("align" | "domain" | "filter" | "learn" | "lexicon" | "limits" | "models", _) => Some(Role::Score),
        _ => None,
    }
}

/// Gives each setting that has a value, under its dotted name, as short text with no `;`.
fn flattened(settings: &Settings) -> Result<BTreeMap<String, String>> {
    let mut values = BTreeMap::new();
    for (section_name, section) in toml::Table::try_from(settings)? {
        for (name, value) in section.as_table().into_iter().flatten() {
            let mut text = value.to_string();
            if text.len() > MAX_VALUE_BYTES || text.contains(';') {
                text = format!("{:016x}", xxh3_64(text.as_bytes()));
            }
            values.insert(format!("{section_name}.{name}"), text);
        }
    }
    Ok(values)
}

/// Hashes what the files hold, in any order. A folder stands for the files in it, and a pipe for nothing.
fn hash_of_files(paths: &[PathBuf]) -> u64 {
    let hash_of_file = |path: &Path| match path.is_file() {
        true => std::fs::read(path).map_or(0, |bytes| xxh3_64(&bytes)),
        false => 0,
    };
    let mut sum = 0u64;
    for path in paths {
        sum = sum.wrapping_add(hash_of_file(path));
        for entry in std::fs::read_dir(path).into_iter().flatten().flatten() {
            sum = sum.wrapping_add(hash_of_file(&entry.path()));
        }
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The second process is known only by its `client.id`.
    fn differences(role: Role, here: &Settings, there: &Settings) -> Vec<String> {
        let client_id = RoleSettings::new(role, there).unwrap().client_id("my;client");
        RoleSettings::new(role, here).unwrap().differences(&RoleSettings::from_client_id(&client_id).unwrap())
    }

    #[test]
    fn a_role_minds_only_the_settings_that_decide_its_results() {
        let defaults = Settings::default();
        let mut other = Settings::default();
        other.daemon.threads = 7;
        other.filter.max_tokens = 50;
        other.dedupe.enabled = false;
        assert_eq!(
            differences(Role::Score, &defaults, &other),
            ["filter.max_tokens is the default here and 50 there"]
        );
        assert_eq!(
            differences(Role::Weigh, &other, &defaults),
            ["dedupe.enabled is false here and the default there"]
        );
        assert_eq!(differences(Role::Score, &other, &other), [""; 0]);
        assert_eq!(RoleSettings::from_client_id("bitextd"), None);
    }

    #[test]
    fn files_are_compared_by_what_they_hold() {
        let folder = tempfile::tempdir().unwrap();
        let with_test_set = |name: &str, text: &str| {
            let mut settings = Settings::default();
            settings.filter.test_sets = vec![folder.path().join(name)];
            std::fs::write(&settings.filter.test_sets[0], text).unwrap();
            settings
        };
        let first = with_test_set("a", "One.");
        assert_eq!(differences(Role::Weigh, &first, &with_test_set("b", "One.")).len(), 0);
        assert_eq!(differences(Role::Weigh, &first, &with_test_set("c", "Two.")).len(), 1);
    }
}
