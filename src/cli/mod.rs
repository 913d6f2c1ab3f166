//! Arguments and exit codes: 0 when a command ran through, 1 when it could not, 2 on a wrong call.

mod clean;
mod demo;
mod export;
mod parse;
mod report;
mod run;
mod send;
mod train_parser;
mod withdraw;

use std::io::ErrorKind;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::files::WrongCall;
use crate::settings::{self, Settings, Sources};

/// Turns crawled bitext into scored, weighted machine-translation training data
#[derive(Parser)]
#[command(name = "bitextd", version, max_term_width = 100)]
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
    Report(report::Args),
    Parse(parse::Args),
    /// Build a model
    #[command(subcommand)]
    Train(Train),
}

#[derive(Subcommand)]
enum Train {
    Parser(train_parser::Args),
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
    ExitCode::from(if error.chain().any(|cause| cause.is::<WrongCall>()) { 2 } else { 1 })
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
        Command::Report(args) => args.run(settings),
        Command::Parse(args) => args.run(settings),
        Command::Train(Train::Parser(args)) => args.run(settings),
    }
}

fn load_settings(file: Option<PathBuf>, assignments: Vec<String>) -> Result<Settings, WrongCall> {
    let environment = std::env::vars_os()
        .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?)))
        .collect();
    let (settings, warnings) = settings::load(&Sources { file, environment, assignments })
        .map_err(|error| WrongCall(format!("{error:#}")))?;
    for warning in warnings {
        eprintln!("warning: {warning}");
    }
    Ok(settings)
}
