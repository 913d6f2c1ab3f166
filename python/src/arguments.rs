//! Checks the arguments of a call, and turns failures into Python's exceptions.

use std::io;

use bitextd_core::language::LangTag;
use bitextd_core::record::LangDefaults;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// A wrong language in the call is the caller's mistake, and not that of each record.
pub fn default_langs(src_lang: Option<&str>, tgt_lang: Option<&str>) -> PyResult<LangDefaults> {
    let parse = |name: &str, code: Option<&str>| {
        let tag = code.map(str::parse::<LangTag>).transpose();
        tag.map_err(|error| PyValueError::new_err(format!("{name}: {error}")))
    };
    let langs = LangDefaults { src: parse("src_lang", src_lang)?, tgt: parse("tgt_lang", tgt_lang)? };
    match langs.src.zip(langs.tgt) {
        Some((src, tgt)) if !src.differs_from(tgt) => {
            Err(PyValueError::new_err(format!("src_lang and tgt_lang are both {}", src.lang)))
        }
        _ => Ok(langs),
    }
}

/// A file that the system cannot read gives its usual `OSError`, such as `FileNotFoundError`.
pub fn exception_for_settings(error: anyhow::Error) -> PyErr {
    let message = format!("{error:#}");
    match error.root_cause().downcast_ref::<io::Error>().filter(|cause| cause.raw_os_error().is_some()) {
        Some(cause) => io::Error::new(cause.kind(), message).into(),
        None => PyValueError::new_err(message),
    }
}

/// The core keeps a panic to its record. This is for one outside any record.
pub fn internal_error() -> PyErr {
    PyRuntimeError::new_err("a fault in bitextd; please report it, with what was printed on standard error")
}
