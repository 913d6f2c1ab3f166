//! From a `clean` result to a phrase table, and to translators whose BLEU says what the pairs are
//! worth. This module has the files and the messages, and the crate `bitextd-smt` has the methods.

mod combination;
mod corpus;
mod experiment;
mod linker;
mod pair_reader;
mod phrase_table;
mod report;
mod results;
mod run;
mod set_file;
mod sets;
mod shared_models;
mod system;
mod trained_system;
mod variant;

pub use self::phrase_table::PhraseTableJob;
pub use self::run::Probe;
pub use self::system::System;
pub use self::variant::{CorpusFile, TrainingMode};
