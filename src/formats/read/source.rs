//! A file, a pipe or a member of an archive, and what is found when it is opened.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, bail, ensure};
use bitextd_core::language::LangTag;

use super::archive::Archive;
use super::file_name::lang_in_name;
use super::pages::{holds_pages, is_warc};
use super::stored::Stored;
use crate::console::Console;
use crate::formats::text::{
    ByteStream, Container, LivePipe, Text, TextOptions, Uncompressed, file_size, is_stdin, name_of,
};

/// The strings of a workbook are held in memory, since a cell may refer to any of them.
const MAX_WORKBOOK_PART_BYTES: u64 = 1 << 30;

#[derive(Clone)]
pub struct Source {
    /// The path of a member is the one inside its archive.
    pub path: PathBuf,
    /// How ids and messages call it.
    pub name: String,
    /// The language that its name gives.
    pub lang: Option<LangTag>,
    member: Option<(Arc<Archive>, usize)>,
}

pub enum Content {
    Text(Box<Text>),
    /// All the members of an archive.
    Archive(Vec<Source>),
    Workbook(Stored),
    Parquet(Stored),
}

/// Whether the path is that of an archive, a workbook or a Parquet file.
pub fn is_container(path: &Path) -> bool {
    let content = File::open(path).and_then(|file| Uncompressed::new(Box::new(file)));
    content.is_ok_and(|content| content.container.is_some())
}

impl Source {
    /// `-` is standard input.
    pub fn file(path: &Path) -> Self {
        Source { path: path.into(), name: name_of(path), lang: lang_in_name(path), member: None }
    }

    pub fn is_pipe(&self) -> anyhow::Result<bool> {
        Ok(self.member.is_none() && file_size(&self.path)?.is_none())
    }

    pub fn open(&self, options: TextOptions) -> anyhow::Result<Content> {
        let (content, live_pipe) = self.uncompressed(&options)?;
        self.content_of(content, live_pipe, options)
    }

    /// Gives the bytes of a WARC or an HTML file, and opens any other as usual.
    pub fn open_unless_pages(&self, options: TextOptions) -> anyhow::Result<Result<Content, ByteStream>> {
        let (content, live_pipe) = self.uncompressed(&options)?;
        if content.container.is_none() && holds_pages(&self.path, &content.head) {
            return Ok(Err(content.stream));
        }
        self.content_of(content, live_pipe, options).map(Ok)
    }

    /// A WARC file is an error, since its headers and encoded bodies would be taken for text.
    pub fn open_refusing_warc(&self, options: TextOptions) -> anyhow::Result<Content> {
        let (content, live_pipe) = self.uncompressed(&options)?;
        ensure!(!is_warc(&content.head), "it is a WARC file; name what `bitextd extract` makes of it");
        self.content_of(content, live_pipe, options)
    }

    pub fn is_folder(&self) -> bool {
        self.member.is_none() && !is_stdin(&self.path) && self.path.is_dir()
    }

    fn content_of(
        &self,
        content: Uncompressed,
        live_pipe: Option<LivePipe>,
        options: TextOptions,
    ) -> anyhow::Result<Content> {
        match content.container {
            Some(container) => self.open_container(container, content).with_context(|| self.name.clone()),
            None => Ok(Content::Text(Box::new(self.text(content, live_pipe, options)?))),
        }
    }

    /// Anything but text is an error.
    pub fn open_text(&self, options: TextOptions) -> anyhow::Result<Text> {
        let (content, live_pipe) = self.uncompressed(&options)?;
        self.text(content, live_pipe, options)
    }

    fn text(
        &self,
        content: Uncompressed,
        pipe: Option<LivePipe>,
        options: TextOptions,
    ) -> anyhow::Result<Text> {
        let text = Text::of_uncompressed(self.name.clone(), content.stream, options);
        Ok(text.with_context(|| self.name.clone())?.coming_through(pipe))
    }

    fn uncompressed(&self, options: &TextOptions) -> anyhow::Result<(Uncompressed, Option<LivePipe>)> {
        let name = || self.name.clone();
        if let Some((archive, index)) = &self.member {
            return Ok((archive.open_member(*index, &options.console).with_context(name)?, None));
        }
        let mut file = self.open_file(&options.console)?;
        let mut live_pipe = None;
        if options.is_live && self.is_pipe()? {
            file = Box::new(live_pipe.insert(LivePipe::new(file)?).clone());
        }
        Ok((Uncompressed::new(file).with_context(name)?, live_pipe))
    }

    fn open_file(&self, console: &Console) -> anyhow::Result<ByteStream> {
        if is_stdin(&self.path) {
            return Ok(Box::new(console.track_progress(io::stdin())));
        }
        let file = File::open(&self.path).with_context(|| format!("cannot open {}", self.name))?;
        Ok(Box::new(console.track_progress(file)))
    }

    fn open_container(&self, container: Container, content: Uncompressed) -> anyhow::Result<Content> {
        let is_regular_file = self.member.is_none() && !self.is_pipe()?;
        let stored = if is_regular_file && (container == Container::Tar || !content.was_compressed) {
            Stored::File(self.path.clone())
        } else {
            Stored::in_memory(content.stream)?
        };
        let archive = match container {
            Container::Parquet => return Ok(Content::Parquet(stored)),
            Container::Zip => Archive::of_zip(stored.clone())?,
            Container::Tar => Archive::of_tar(stored.clone())?,
        };
        let has = |name: &str| container == Container::Zip && archive.members().any(|(path, _)| path == name);
        if has("xl/workbook.xml") {
            for (path, bytes) in archive.members() {
                ensure!(
                    bytes <= MAX_WORKBOOK_PART_BYTES,
                    "its member {} unpacks to more than the limit of {} MiB; save the workbook as CSV",
                    path.display(),
                    MAX_WORKBOOK_PART_BYTES >> 20
                );
            }
            return Ok(Content::Workbook(stored));
        }
        if has("[Content_Types].xml") || has("mimetype") {
            bail!("the file is an office document other than XLSX; save it as XLSX, as CSV or as text");
        }
        ensure!(self.member.is_none(), "it is an archive inside an archive; unpack the outer one");
        let archive = Arc::new(archive);
        let members = archive.members().enumerate().map(|(index, (path, _))| Source {
            path: path.into(),
            name: format!("{}/{}", self.name, path.display()),
            lang: lang_in_name(path),
            member: Some((archive.clone(), index)),
        });
        Ok(Content::Archive(members.collect()))
    }
}
