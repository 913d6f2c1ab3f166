//! Arguments and exit codes: 0 when a command ran through, 1 when it could not, 2 on a wrong call.

mod clean;
mod config;
mod demo;
mod explain;
mod export;
pub(crate) mod input;
mod link;
mod models;
mod parse;
mod phrase_table;
mod probe;
mod report;
mod run;
mod send;
mod train;
mod train_parser;
mod withdraw;

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use bitextd_core::language::{Lang, LangPair};
use clap::{CommandFactory, Parser, Subcommand};

use crate::settings::{self, Settings, SettingsSources};
use crate::usage_error::UsageError;

const EXAMPLES: &str = "Examples:
  bitextd demo
  bitextd clean corpus.tsv --src-lang zh --tgt-lang en -o scored.jsonl
  bitextd run --brokers localhost:9092";

/// Turns crawled bitext into scored, weighted machine-translation training data
#[derive(Parser)]
#[command(name = "bitextd", version, max_term_width = 100, after_help = EXAMPLES)]
struct Call {
    #[command(subcommand)]
    command: Command,
    /// A TOML file of settings
    #[arg(long, global = true, value_name = "FILE", help_heading = "Settings")]
    config: Option<PathBuf>,
    /// One setting, such as filter.min_score=0.7; may be repeated
    #[arg(long, global = true, value_name = "KEY=VALUE", help_heading = "Settings")]
    set: Vec<String>,
}

// Each command's help is the doc comment of its `Args`.
#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    Clean(clean::Args),
    Run(run::Args),
    Send(send::Args),
    Export(export::Args),
    Withdraw(withdraw::Args),
    Models(models::Args),
    Report(report::Args),
    Probe(probe::Args),
    PhraseTable(phrase_table::Args),
    Explain(explain::Args),
    Parse(parse::Args),
    Link(link::Args),
    /// Build a model
    #[command(subcommand)]
    Train(Train),
    Config(config::Args),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(bitextd completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

#[derive(Subcommand)]
enum Train {
    Parser(train_parser::Args),
    Lexicon(train::LexiconArgs),
    Classifier(train::ClassifierArgs),
    Generic(train::GenericArgs),
    Vectors(train::VectorsArgs),
}

#[derive(Clone, clap::Args)]
struct Languages {
    /// The language of the first column
    #[arg(long, value_name = "LANG")]
    src_lang: Lang,
    /// The language of the second column
    #[arg(long, value_name = "LANG")]
    tgt_lang: Lang,
}

impl Languages {
    fn pair(&self) -> Result<LangPair, UsageError> {
        if self.src_lang == self.tgt_lang {
            return Err(UsageError(format!("--src-lang and --tgt-lang are both {}", self.src_lang)));
        }
        Ok(LangPair::new(self.src_lang, self.tgt_lang))
    }
}

/// Runs the `bitextd` command with the arguments and the environment of this process.
pub fn main() -> ExitCode {
    let Err(error) = dispatch(Call::parse()) else { return ExitCode::SUCCESS };
    let reader_left = error.chain().any(|cause| {
        let io = cause.downcast_ref::<std::io::Error>().map(std::io::Error::kind);
        let json = || cause.downcast_ref::<serde_json::Error>()?.io_error_kind();
        io.or_else(json) == Some(ErrorKind::BrokenPipe)
    });
    if reader_left {
        return ExitCode::SUCCESS;
    }
    eprintln!("error: {error:#}");
    ExitCode::from(if error.chain().any(|cause| cause.is::<UsageError>()) { 2 } else { 1 })
}

fn dispatch(call: Call) -> anyhow::Result<()> {
    let settings = load_settings(call.config, call.set)?;
    match call.command {
        Command::Demo(args) => args.run(settings),
        Command::Clean(args) => args.run(settings),
        Command::Run(args) => args.run(settings),
        Command::Send(args) => args.run(settings),
        Command::Export(args) => args.run(settings),
        Command::Withdraw(args) => args.run(settings),
        Command::Models(args) => args.run(settings),
        Command::Report(args) => args.run(settings),
        Command::Probe(args) => args.run(settings),
        Command::PhraseTable(args) => args.run(settings),
        Command::Parse(args) => args.run(settings),
        Command::Explain(args) => args.run(settings),
        Command::Link(args) => args.run(settings),
        Command::Train(Train::Parser(args)) => args.run(settings),
        Command::Train(Train::Lexicon(args)) => args.run(settings),
        Command::Train(Train::Classifier(args)) => args.run(settings),
        Command::Train(Train::Generic(args)) => args.run(settings),
        Command::Train(Train::Vectors(args)) => args.run(),
        Command::Config(args) => args.run(settings),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Call::command(), "bitextd", &mut script);
            Ok(std::io::stdout().write_all(&script)?)
        }
    }
}

fn load_settings(file: Option<PathBuf>, assignments: Vec<String>) -> Result<Settings, UsageError> {
    let environment = std::env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
        .collect();
    let (settings, warnings) = settings::load(&SettingsSources { file, environment, assignments })
        .map_err(|error| UsageError(format!("{error:#}")))?;
    for warning in warnings {
        eprintln!("warning: {warning}");
    }
    Ok(settings)
}
