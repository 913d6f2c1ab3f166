//! The shipped models through the built command: `explain`, `link`, `train` and `config`, and the
//! quality figures on the evaluation data in `../shared`.

mod commands;
mod invented_language;
mod learning;
mod process;
mod rules;
mod variants;
mod with_shared_data;
