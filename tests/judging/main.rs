//! The shipped models through the built command: `explain`, `link`, `train` and `config`, and the
//! quality figures on the evaluation data in `../shared`.

mod commands;
mod quality;

use std::io::{Seek, Write};
use std::process::{Command, Output};

fn run(program: &str, arguments: &[&str], input: &str) -> Output {
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input.as_bytes()).unwrap();
    stdin.rewind().unwrap();
    Command::new(program).args(arguments).stdin(stdin).output().unwrap()
}

const BITEXTD: &str = env!("CARGO_BIN_EXE_bitextd");

/// The standard output of a call that must succeed.
fn stdout(program: &str, arguments: &[&str], input: &str) -> String {
    let output = run(program, arguments, input);
    let [out, errors] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    assert!(output.status.success(), "{arguments:?}: {out}{errors}");
    out
}
