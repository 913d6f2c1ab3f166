//! What the Spark job sees of `spark`. A column of numbers crosses as bytes, in the machine's own order.

use bitextd_core::language::LangPair;
use bitextd_core::weigh::FINAL_ERROR;
use bitextd_core::weigh::graph::{ChebyshevStep, MAX_SWEEPS, distance_bound, rarity};
use bytemuck::{NoUninit, cast_slice, pod_collect_to_vec};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::arguments::{default_langs, exception_for_settings, internal_error};
use crate::json_scorer::JsonScorer;
use crate::spark::admission::{PairKeys, admit};
use crate::spark::final_records::DecidedRecords;
use crate::spark::scoring::{Lines, ScoredLines};
use crate::threads;

/// The core, under the settings of one job.
#[pyclass(frozen, module = "bitextd._native")]
pub struct NativeJob {
    scorer: JsonScorer,
}

#[pymethods]
impl NativeJob {
    #[classattr]
    const MAX_SWEEPS: u32 = MAX_SWEEPS;

    #[new]
    fn new(settings_json: &str) -> PyResult<Self> {
        Ok(NativeJob { scorer: JsonScorer::open(settings_json).map_err(exception_for_settings)? })
    }

    /// Gives the columns by their names, with `first_invalid` and `notes` for the user.
    fn score<'py>(
        &self,
        py: Python<'py>,
        lines: Vec<Bound<'py, PyBytes>>,
        file_name: &str,
        first_number: usize,
        langs: (Option<String>, Option<String>),
        is_export: bool,
    ) -> PyResult<Bound<'py, PyDict>> {
        let langs = default_langs(langs.0.as_deref(), langs.1.as_deref())?;
        let lines: Vec<&[u8]> = lines.iter().map(|line| line.as_bytes()).collect();
        let lines = Lines { file_name, first_number, lines: &lines };
        let scored = threads::without_gil(py, || match langs.src.zip(langs.tgt) {
            Some(tags) if is_export => self.scorer.link_exported_lines(&lines, tags.into()),
            _ => self.scorer.judge_lines(&lines, langs),
        });
        let ScoredLines { columns, first_invalid, wanting_to_learn } =
            scored.map_err(|_| internal_error())?;
        let result = PyDict::new(py);
        result.set_item("records", as_bytes(py, &columns.records))?;
        result.set_item("lang_pairs", as_bytes(py, &columns.lang_pairs))?;
        result.set_item("has_passed", as_bytes(py, &columns.has_passed))?;
        result.set_item("repeat_keys", as_bytes(py, &columns.repeat_keys))?;
        result.set_item("repeat_key_counts", as_bytes(py, &columns.repeat_key_counts))?;
        result.set_item("phrases", as_bytes(py, &columns.phrases))?;
        result.set_item("phrase_counts", as_bytes(py, &columns.phrase_counts))?;
        result.set_item("length_discounts", as_bytes(py, &columns.length_discounts))?;
        result.set_item("site_keys", as_bytes(py, &columns.site_keys))?;
        result.set_item("lean_steps", as_bytes(py, &columns.lean_steps))?;
        let in_words = first_invalid.map(|one| format!("{}: {}: {}", one.doc, one.fault.code(), one.error));
        result.set_item("first_invalid", in_words)?;
        let mut notes = self.scorer.take_notes();
        notes.extend(wanting_to_learn.iter().map(|langs| {
            format!(
                "this job learns no lexicon, as `bitextd clean` would for {langs}, so its results differ; to have \
                 one, run `bitextd clean --save-models` on a sample, and name that folder in models.folder"
            )
        }));
        result.set_item("notes", notes)?;
        Ok(result)
    }

    /// Gives the refusals, and the kept pairs of each key with this block's added.
    fn admit<'py>(
        &self,
        py: Python<'py>,
        key_indices: &[u8],
        key_counts: &[u8],
        has_passed: &[u8],
        kept_by_key: &[u8],
    ) -> (Bound<'py, PyBytes>, Bound<'py, PyBytes>) {
        let key_indices = &pod_collect_to_vec(key_indices);
        let pairs = PairKeys { key_indices, key_counts: &pod_collect_to_vec(key_counts), has_passed };
        let mut kept_by_key = pod_collect_to_vec(kept_by_key);
        let refusals = admit(&pairs, &mut kept_by_key, &self.scorer.settings.dedupe);
        (as_bytes(py, &refusals), as_bytes(py, &kept_by_key))
    }

    #[getter]
    fn damping(&self) -> f64 {
        self.scorer.settings.graph.damping
    }

    /// Takes, for each phrase pair, the kept pairs of its language pair and its holders.
    #[staticmethod]
    fn rarities<'py>(py: Python<'py>, live_pairs: &[u8], holders: &[u8]) -> Bound<'py, PyBytes> {
        let counts = pod_collect_to_vec(live_pairs).into_iter().zip(pod_collect_to_vec(holders));
        as_bytes(py, &Vec::from_iter(counts.map(|(live_pairs, holders)| rarity(live_pairs, holders))))
    }

    /// Gives the size and the inertia.
    fn chebyshev_step(&self, earlier_sweeps: u32) -> (f32, f32) {
        let step = ChebyshevStep::after(earlier_sweeps, self.damping() as f32);
        (step.size, step.inertia)
    }

    /// Whether the ranks of a plain sweep that made this change are as exact as those of `clean`.
    fn is_solved(&self, largest_change: f64, least_restart: f64) -> bool {
        distance_bound(largest_change, self.damping()) <= FINAL_ERROR * least_restart
    }

    fn priors<'py>(
        &self,
        py: Python<'py>,
        records: &str,
        lang_pairs: &[u8],
        refusals: &[u8],
        site_tallies: &[u8],
    ) -> Bound<'py, PyBytes> {
        let records = decided_records(records, lang_pairs, refusals, site_tallies);
        as_bytes(py, &records.priors(self.scorer.settings.graph.prior))
    }

    #[staticmethod]
    fn final_records(
        records: &str,
        lang_pairs: &[u8],
        refusals: &[u8],
        site_tallies: &[u8],
        weights: &[u8],
    ) -> Vec<String> {
        decided_records(records, lang_pairs, refusals, site_tallies)
            .with_weights(&pod_collect_to_vec(weights))
    }

    /// Gives the name that both directions of a language pair have.
    #[staticmethod]
    fn label_of(src_lang: &str, tgt_lang: &str) -> PyResult<String> {
        let langs: LangPair = format!("{src_lang}-{tgt_lang}").parse().map_err(PyValueError::new_err)?;
        Ok(langs.to_string())
    }
}

fn decided_records<'a>(
    records: &'a str,
    lang_pairs: &[u8],
    refusals: &'a [u8],
    site_tallies: &[u8],
) -> DecidedRecords<'a> {
    let lang_pairs = pod_collect_to_vec(lang_pairs);
    DecidedRecords { records, lang_pairs, refusals, site_tallies: pod_collect_to_vec(site_tallies) }
}

fn as_bytes<'py>(py: Python<'py>, column: &[impl NoUninit]) -> Bound<'py, PyBytes> {
    PyBytes::new(py, cast_slice(column))
}
