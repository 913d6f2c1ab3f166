//! The kinds of translator that a probe can train.

use anyhow::{Context, Result, ensure};
use bitextd_core::language::Lang;
use bitextd_core::models::syntax::Parser;
use bitextd_smt::forest::{self, Parses};
use bitextd_smt::translator::{Training, Translator};
use bitextd_smt::{btg, hiero, phrasal};

use crate::console::Console;
use crate::usage_error::UsageError;

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    serde::Serialize,
    strum::Display,
    strum::EnumString,
    strum::IntoStaticStr,
    strum::VariantNames,
)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub enum System {
    Phrase,
    Hiero,
    Btg,
    Forest,
    /// `Forest`, with only the one best tree of each sentence.
    Tree,
    /// The combination of the first four's translations.
    Combined,
}

impl System {
    fn needs_parser(self) -> bool {
        matches!(self, System::Forest | System::Tree)
    }
}

/// The systems of one probe.
pub struct Systems<'a> {
    /// The results are those of these, in this order.
    pub reported: &'a [System],
    /// The systems whose translations are combined. It is empty unless the combination is reported.
    pub combined: Vec<System>,
    source_parser: Option<&'a Parser>,
}

impl<'a> Systems<'a> {
    pub fn new(
        reported: &'a [System],
        source: Lang,
        source_parser: Option<&'a Parser>,
        console: &Console,
    ) -> Result<Self> {
        for (index, system) in reported.iter().enumerate() {
            ensure!(
                !reported[..index].contains(system),
                UsageError(format!("--system lists {system} twice"))
            );
            ensure!(
                source_parser.is_some() || !system.needs_parser(),
                UsageError(format!(
                    "--system {system} needs a parser for the source language, and {source} has none. \
                     `bitextd languages` lists the parsers, and `bitextd train parser` makes one; phrase, hiero \
                     and btg need none"
                ))
            );
        }
        let mut combined = Vec::new();
        if reported.contains(&System::Combined) {
            combined.extend([System::Phrase, System::Hiero, System::Btg]);
            if source_parser.is_some() {
                combined.push(System::Forest);
            } else {
                console.note(format_args!("{source} has no parser, so the combination leaves out forest"));
            }
        }
        Ok(Systems { reported, combined, source_parser })
    }

    /// The systems to train: those that are reported, and then those that only the combination needs.
    pub fn to_train(&self) -> impl Iterator<Item = System> {
        let reported = self.reported.iter().filter(|system| **system != System::Combined);
        reported.chain(self.combined.iter().filter(|system| !self.reported.contains(system))).copied()
    }

    /// `system` must be one of [`Systems::to_train`].
    pub fn train<'b>(&'b self, system: System, training: &Training<'b>) -> Result<Box<dyn Translator + 'b>> {
        let parser = || self.source_parser.context("the source language has no parser");
        Ok(match system {
            System::Phrase => Box::new(phrasal::train(training)),
            System::Hiero => Box::new(hiero::train(training)?),
            System::Btg => Box::new(btg::train(training)),
            System::Forest => Box::new(forest::train(training, parser()?, Parses::Likely)?),
            System::Tree => Box::new(forest::train(training, parser()?, Parses::OneBest)?),
            System::Combined => unreachable!("the combination is not trained on the pairs"),
        })
    }
}
