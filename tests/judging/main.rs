//! The shipped models through the built command: `explain`, `link`, `train` and `config`, and the
//! quality figures on the evaluation data in `../shared`.

mod commands;
mod learning;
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

/// An invented language: each word is a number spelled in syllables, and is as common as Zipf's law says.
fn corpus(pairs: usize) -> String {
    let mut random = fastrand::Rng::with_seed(9);
    let word = |n: usize, syllables: [&str; 6]| {
        [n % 6, n / 6 % 6, n / 36 % 6, n / 216].map(|digit| syllables[digit]).concat()
    };
    let row = |_| {
        let words: Vec<usize> =
            (0..random.usize(8..14)).map(|_| 1296f32.powf(random.f32()) as usize).collect();
        let side = |syllables| words.iter().map(|n| word(*n, syllables)).collect::<Vec<_>>().join(" ");
        format!(
            "{}.\t{}.\n",
            side(["ku", "zo", "pix", "vut", "gok", "juz"]),
            side(["bre", "fla", "mny", "shw", "dre", "lly"])
        )
    };
    (0..pairs).map(row).collect()
}
