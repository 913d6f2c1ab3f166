//! The filter.

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub min_score: f32,
    pub min_match_degree: f32,
    pub test_sets: Vec<std::path::PathBuf>,
}

impl Settings {
    pub fn check(&self) -> Result<(), String> {
        if (0.0..=1.0).contains(&self.min_score) {
            Ok(())
        } else {
            Err("filter.min_score must be from 0 to 1".into())
        }
    }
}
