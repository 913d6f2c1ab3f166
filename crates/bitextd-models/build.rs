//! Lists the files of `models/`, so that shipping a model is adding a file.

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=models");
    let mut names = Vec::new();
    for entry in fs::read_dir("models")? {
        names.push(entry?.file_name().to_string_lossy().into_owned());
    }
    names.retain(|name| name != "README.md" && !name.starts_with('.'));
    names.sort();

    let mut source = String::from("embed![\n");
    for name in &names {
        writeln!(source, "    {name:?},")?;
    }
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("files.rs"), source + "]\n")?;
    Ok(())
}
