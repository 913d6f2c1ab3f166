//! Runs the built command, or another program, on some input.

use std::io::{Seek, Write};
use std::process::{Command, Output};

pub fn run(program: &str, arguments: &[&str], input: &str) -> Output {
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input.as_bytes()).unwrap();
    stdin.rewind().unwrap();
    Command::new(program).args(arguments).stdin(stdin).output().unwrap()
}

pub const BITEXTD: &str = env!("CARGO_BIN_EXE_bitextd");

/// The standard output of a call that must succeed.
pub fn stdout_of(program: &str, arguments: &[&str], input: &str) -> String {
    let output = run(program, arguments, input);
    let [out, errors] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    assert!(output.status.success(), "{arguments:?}: {out}{errors}");
    out
}
