//! The subcommands of `bitextd train`.

use bitextd_core::models::lexicon::Lexicon;
use bitextd_core::models::store::Model;
use bitextd_core::models::syntax::Parser;
use bitextd_core::models::vectors::Vectors;
use bitextd_core::models::word_languages::WordLanguages;
use bitextd_core::models::word_order::WordOrder;
use bitextd_core::score::filter::classifier::Classifier;
use bitextd_core::score::machine::MachineModel;

use super::{classifier, languages, lexicon, machine, order, parser, vectors};
use crate::settings::Settings;

#[derive(clap::Subcommand)]
pub enum TrainCommand {
    Parser(parser::Args),
    Machine(machine::Args),
    Lexicon(lexicon::Args),
    Classifier(classifier::ClassifierArgs),
    Generic(classifier::GenericArgs),
    Vectors(vectors::Args),
    Order(order::Args),
    Languages(languages::Args),
}

impl TrainCommand {
    pub fn run(self, settings: Settings) -> anyhow::Result<()> {
        match self {
            TrainCommand::Parser(args) => args.run(),
            TrainCommand::Machine(args) => args.run(),
            TrainCommand::Lexicon(args) => args.run(settings),
            TrainCommand::Classifier(args) => args.run(settings),
            TrainCommand::Generic(args) => args.run(settings),
            TrainCommand::Vectors(args) => args.run(settings),
            TrainCommand::Order(args) => args.run(),
            TrainCommand::Languages(args) => args.run(),
        }
    }

    /// The extension that a model of this kind has in `models.folder`.
    pub fn model_extension(&self) -> &'static str {
        match self {
            TrainCommand::Parser(_) => Parser::EXTENSION,
            TrainCommand::Machine(_) => MachineModel::EXTENSION,
            TrainCommand::Lexicon(_) => Lexicon::EXTENSION,
            TrainCommand::Classifier(_) | TrainCommand::Generic(_) => Classifier::EXTENSION,
            TrainCommand::Vectors(_) => Vectors::EXTENSION,
            TrainCommand::Order(_) => WordOrder::EXTENSION,
            TrainCommand::Languages(_) => WordLanguages::EXTENSION,
        }
    }
}
