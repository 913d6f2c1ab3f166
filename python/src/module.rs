//! What Python sees: the module, and the class behind `bitextd.Scorer`.

use std::io;

use pyo3::prelude::*;
use pyo3::types::PyBytes;
use rayon::prelude::*;

use crate::arguments::{default_langs, exception_for_settings, internal_error};
use crate::batches::{Batch, in_batches};
use crate::json_scorer::JsonScorer;
use crate::spark_module::NativeJob;
use crate::threads;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    threads::prepare_for_forks()?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<NativeScorer>()?;
    module.add_class::<NativeJob>()
}

#[pyclass(frozen, module = "bitextd._native")]
struct NativeScorer {
    scorer: JsonScorer,
    #[pyo3(get)]
    threads: usize,
}

#[pymethods]
impl NativeScorer {
    #[new]
    fn new(py: Python<'_>, settings_json: &str, threads: Option<usize>) -> PyResult<Self> {
        let threads = threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
        let opened =
            threads::without_gil(py, || JsonScorer::open(settings_json)).map_err(|_| internal_error())?;
        Ok(NativeScorer { scorer: opened.map_err(exception_for_settings)?, threads })
    }

    /// Gives the output records as JSON arrays, one for each batch.
    fn score(
        &self,
        py: Python<'_>,
        records: Vec<Bound<'_, PyBytes>>,
        first_position: usize,
        src_lang: Option<&str>,
        tgt_lang: Option<&str>,
    ) -> PyResult<Vec<String>> {
        let langs = default_langs(src_lang, tgt_lang)?;
        let records: Vec<&[u8]> = records.iter().map(|record| record.as_bytes()).collect();
        let batches = in_batches(&records, first_position, self.threads);
        let score = |batch: &Batch| self.scorer.score_batch(batch, langs);
        let scored = if self.threads == 1 || batches.len() <= 1 {
            threads::without_gil(py, || batches.iter().map(score).collect())
        } else {
            let pool = threads::pool_of_size(py, self.threads).map_err(io::Error::other)?;
            threads::without_gil(py, || {
                pool.install(|| batches.par_iter().with_max_len(1).map(score).collect())
            })
        };
        scored.map_err(|_| internal_error())
    }

    fn take_notes(&self) -> Vec<String> {
        self.scorer.take_notes()
    }

    fn settings_json(&self) -> String {
        self.scorer.settings_json()
    }
}
