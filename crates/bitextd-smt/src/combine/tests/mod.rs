//! Tests of the searches against trying everything, and of the combiner as its callers see it.

mod behaviour;
mod searches;

use bitextd_core::language::Lang;

use super::*;

const METHODS: [Method; 4] = [Method::Sentence, Method::Ter, Method::Ihmm, Method::Cascade];

fn options(method: Method, system_count: usize) -> Options<'static> {
    Options { method, system_count, spelling: Spelling::Running(Lang::EN), language_model: None }
}

/// One output for each system.
fn outputs(texts: &[impl ToString]) -> Outputs {
    texts.iter().map(|text| vec![text.to_string()]).collect()
}
