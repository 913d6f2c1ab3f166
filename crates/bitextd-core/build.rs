//! Lists the files of `languages/`, so that adding a language is adding a file.

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=languages");
    let mut codes = Vec::new();
    for entry in fs::read_dir("languages")? {
        let file_name = entry?.file_name().to_string_lossy().into_owned();
        if let Some(code) = file_name.strip_suffix(".toml").filter(|code| *code != "default") {
            codes.push(code.to_owned());
        }
    }
    codes.sort();

    let mut source = format!("static FILES: [ProfileFile; {}] = [\n", codes.len());
    for code in &codes {
        let path = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/languages/{code}.toml")"#);
        writeln!(source, "    ProfileFile::new({code:?}, include_str!({path})),")?;
    }
    source += "];\n\nfn file_of(code: &[u8]) -> Option<&'static ProfileFile> {\n    match code {\n";
    for (index, code) in codes.iter().enumerate() {
        writeln!(source, "        b{code:?} => Some(&FILES[{index}]),")?;
    }
    source += "        _ => None,\n    }\n}\n";
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("profile_files.rs"), source)?;
    Ok(())
}
