//! Arguments and exit codes: 0 when a command ran through, 1 when it could not, 2 on a wrong call.

mod calibrate;
mod clean;
mod column_languages;
mod combine;
mod config;
mod demo;
mod explain;
mod export;
mod extract;
pub(crate) mod input;
mod languages;
mod link;
mod models;
mod page_input;
mod pair;
mod parse;
mod phrase_table;
mod probe;
mod report;
mod resend;
mod run;
mod score;
mod send;
mod threads;
mod train;
mod withdraw;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::console::{self, say, until_reader_leaves};
use crate::formats::write::{FileInUse, protect};
use crate::settings::{self, Settings, SettingsSources};
use crate::usage_error::UsageError;

const EXAMPLES: &str = "Examples:
  bitextd demo
  bitextd clean corpus.tsv --src-lang zh --tgt-lang en -o scored.jsonl
  bitextd run --brokers localhost:9092";

/// Turns crawled bitext into scored, weighted machine-translation training data
#[derive(Parser)]
#[command(name = "bitextd", version, max_term_width = 100, after_help = EXAMPLES)]
struct CommandLine {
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
    Score(score::Args),
    Extract(extract::Args),
    Pair(pair::Args),
    Run(run::Args),
    Send(send::Args),
    Resend(resend::Args),
    Export(export::Args),
    Withdraw(withdraw::Args),
    Models(models::Args),
    Report(report::Args),
    Probe(probe::Args),
    Combine(combine::Args),
    PhraseTable(phrase_table::Args),
    Explain(explain::Args),
    Calibrate(calibrate::Args),
    Languages(languages::Args),
    Parse(parse::Args),
    Link(link::Args),
    /// Build a model
    #[command(subcommand)]
    Train(train::TrainCommand),
    Config(config::Args),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(bitextd completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Runs the `bitextd` command with the arguments and the environment of this process.
pub fn main() -> ExitCode {
    let Err(error) = dispatch(CommandLine::parse()) else { return ExitCode::SUCCESS };
    say!("error: {error:#}");
    ExitCode::from(if error.chain().any(|cause| cause.is::<UsageError>()) { 2 } else { 1 })
}

/// A closed pipe is an error, except in a command whose only job is to print.
fn dispatch(command_line: CommandLine) -> anyhow::Result<()> {
    let settings = load_settings(command_line.config.clone(), command_line.set)?;
    protect_files_in_use(&command_line.command, command_line.config, &settings);
    match command_line.command {
        Command::Demo(args) => args.run(settings),
        Command::Clean(args) => args.run(settings),
        Command::Score(args) => until_reader_leaves(args.run(settings)),
        Command::Extract(args) => until_reader_leaves(args.run(settings)),
        Command::Pair(args) => until_reader_leaves(args.run(settings)),
        Command::Run(args) => args.run(settings),
        Command::Send(args) => args.run(settings),
        Command::Resend(args) => args.run(settings),
        Command::Export(args) => args.run(settings),
        Command::Withdraw(args) => args.run(settings),
        Command::Models(args) => args.run(settings),
        Command::Report(args) => until_reader_leaves(args.run(settings)),
        Command::Probe(args) => args.run(settings),
        Command::Combine(args) => args.run(settings),
        Command::PhraseTable(args) => until_reader_leaves(args.run(settings)),
        Command::Parse(args) => until_reader_leaves(args.run()),
        Command::Explain(args) => until_reader_leaves(args.run(settings)),
        Command::Calibrate(args) => until_reader_leaves(args.run(settings)),
        Command::Languages(args) => until_reader_leaves(args.run(settings)),
        Command::Link(args) => args.run(settings),
        Command::Train(command) => command.run(settings),
        Command::Config(args) => until_reader_leaves(args.run(settings)),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut CommandLine::command(), "bitextd", &mut script);
            Ok(console::stdout().write_all(&script)?)
        }
    }
}

/// Keeps every output off the files of the settings. Training may replace the model that it makes anew.
fn protect_files_in_use(command: &Command, config_file: Option<PathBuf>, settings: &Settings) {
    let mut files = FileInUse::named_by(settings);
    if let Command::Train(training) = command {
        files.retain(|file| file.path.extension() != Some(training.model_extension().as_ref()));
    }
    files.extend(config_file.map(|path| FileInUse { path, role: "the file of --config" }));
    protect(files);
}

fn load_settings(file: Option<PathBuf>, assignments: Vec<String>) -> Result<Settings, UsageError> {
    let environment = std::env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
        .collect();
    let (settings, warnings) = settings::load(&SettingsSources { file, environment, assignments })
        .map_err(UsageError::from_cause)?;
    for warning in warnings {
        say!("warning: {warning}");
    }
    Ok(settings)
}
