//! Tells the files that hold pages from others, and reads such a file or a folder of them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context as _, Result, bail};
use bitextd_core::pages::{Content, Page};
use bitextd_core::record::Fault;
use walkdir::WalkDir;

use super::charset::decode_page;
use super::context::PageContext;
use super::entry::{Entry, EntryStream, PassedOver};
use super::folder::{HEAD_BYTES, has_html_name, has_html_tags, url_of_file};
use super::warc::read_warc;
use crate::formats::read::record::Failure;
use crate::formats::text::{ByteStream, Uncompressed, name_of, put_back};

/// Whether a file is WARC or HTML. `head` is its start, decompressed.
pub fn holds_pages(path: &Path, head: &[u8]) -> bool {
    is_warc(head) || has_html_name(path) || has_html_tags(head)
}

pub fn is_warc(head: &[u8]) -> bool {
    head.trim_ascii_start()
        .strip_prefix(b"WARC/")
        .is_some_and(|version| version.first().is_some_and(u8::is_ascii_digit))
}

/// Reads a decompressed file that [`holds_pages`], and lies under `root` or is that. Any other is passed over.
pub fn read_file(root: &Path, path: &Path, mut file: ByteStream, context: &PageContext) -> EntryStream {
    let mut head = Vec::new();
    let entry = match file.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head) {
        Ok(_) if is_warc(&head) => return read_warc(name_of(path), put_back(head, file), context.clone()),
        Ok(_) if !holds_pages(path, &head) => Entry::PassedOver(PassedOver::NotText),
        Ok(_) => {
            Entry::from_page(name_of(path), read_html(url_of_file(root, path), put_back(head, file), context))
        }
        Err(error) => Entry::from_page(name_of(path), Err(unreadable(error))),
    };
    Box::new(std::iter::once(Ok(entry)))
}

fn read_html(url: String, file: ByteStream, context: &PageContext) -> Result<Page, Failure> {
    let mut bytes = Vec::new();
    file.take((context.settings.max_bytes as u64).saturating_add(1))
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    context.settings.check_bytes(bytes.len()).map_err(|cause| (Fault::OverLimit, cause))?;
    Page::new(url, Content::Html(decode_page(&bytes, context.encoding, "")), None)
}

fn unreadable(error: impl std::fmt::Display) -> Failure {
    (Fault::BadField, format!("cannot read it: {error:#}"))
}

/// Reads the HTML and WARC files at any depth of a folder, in the order of their names. Symbolic links in it
/// are not followed.
pub fn read_folder(root: &Path, context: &PageContext) -> Result<EntryStream> {
    let folder = root.to_owned();
    let context = context.clone();
    let files = WalkDir::new(root).sort_by_file_name().into_iter();
    let mut entries = files.flat_map(move |found| -> EntryStream {
        let failed = |path: &Path, error: anyhow::Error| -> EntryStream {
            Box::new(std::iter::once(Ok(Entry::from_page(name_of(path), Err(unreadable(error))))))
        };
        match found {
            Err(error) => failed(error.path().unwrap_or(&folder), anyhow::anyhow!("{error}")),
            // With `--backup-converted`, `wget` keeps a second copy of each page under this name.
            Ok(file) if !file.file_type().is_file() || file.path().extension() == Some("orig".as_ref()) => {
                Box::new(std::iter::empty())
            }
            Ok(file) => match open_decompressed(file.path(), &context) {
                Ok(bytes) => read_file(&folder, file.path(), bytes, &context),
                Err(error) => failed(file.path(), error),
            },
        }
    });
    let mut passed_over = Vec::new();
    while let Some(entry) = entries.next() {
        match entry {
            Ok(Entry::PassedOver(kind)) => passed_over.push(kind),
            first_page => {
                let passed_over = passed_over.into_iter().map(|kind| Ok(Entry::PassedOver(kind)));
                return Ok(Box::new(passed_over.chain([first_page]).chain(entries)));
            }
        }
    }
    bail!("{} is a folder with no HTML or WARC file; name the files in it", name_of(root))
}

fn open_decompressed(path: &Path, context: &PageContext) -> Result<ByteStream> {
    let file = File::open(path).context("it cannot be opened")?;
    Ok(Uncompressed::new(Box::new(context.console.track_progress(file)))?.stream)
}
