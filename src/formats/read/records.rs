//! The records of a corpus: opens its files in turn, and hands each to the reader of its format.

use std::collections::{HashSet, VecDeque};
use std::io::IsTerminal;
use std::sync::Arc;

use bitextd_core::language::LangPair;
use bitextd_core::pages::{Changes, HeldPages};
use bitextd_core::record::Limits;

use super::archive::{choose_members, is_paperwork};
use super::context::ReadContext;
use super::options::{Format, InputOptions};
use super::pages::{self, Entry, EntryStream, Next, PageContext, PagePairing, PageSummary};
use super::record::{Record, RecordStream, no_records};
use super::source::{Content, Source, is_container};
use super::table::{self, TableLine};
use super::{detect, json, parquet, plain, po, tmx, translations, wmt, workbook, xliff};
use crate::console::{Console, counted};
use crate::formats::text::{Text, file_size, is_stdin};
use crate::usage_error::UsageError;

const TWO_BY_TWO: &str = "this --format takes files two by two: the source, then the target";
const NO_PAIR_OF_PAGES: &str = "no two pages were found to translate each other, so the pages give no \
    record. They are paired within one site, and with English unless pages.lang_pairs names other pairs";

/// Files are opened one after the other. The pairs of any pages among them come last. The stream ends after an error.
pub struct Records {
    context: Arc<ReadContext>,
    /// The files still to be read. One may be the other half of the one before it in the same group.
    groups: VecDeque<VecDeque<Source>>,
    current: EntryStream,
    pairing: PagePairing,
    /// Whether a record that is no page is a mistake.
    expects_pages: bool,
    has_ended: bool,
    /// The size of all files together, which is unknown if one is a pipe.
    total_bytes: Option<u64>,
}

impl InputOptions {
    /// Checks the options and that the files exist. Nothing is read before the first record is asked for.
    pub fn open(&self, limits: &Limits) -> anyhow::Result<Records> {
        let usage_error = |message: &str| Err(UsageError(message.into()).into());
        let paths = self.paths();
        if self.src_lang.zip(self.tgt_lang).is_some_and(|(src, tgt)| !src.differs_from(tgt)) {
            return usage_error("--src-lang and --tgt-lang name the same language");
        }
        if self.files.is_empty() && std::io::stdin().is_terminal() {
            return usage_error("no input: name a file, or `-` to type records");
        }
        if paths.iter().filter(|path| is_stdin(path)).count() > 1 {
            return usage_error("standard input (`-`) can be read only once");
        }
        let mut total_bytes = Some(0);
        let mut halves = 0;
        for path in &paths {
            let is_folder_of_pages = self.format.is_none() && Source::file(path).is_folder();
            let size = if is_folder_of_pages { None } else { file_size(path)? };
            total_bytes = total_bytes.zip(size).map(|(sum, size)| sum + size);
            let takes_halves = matches!(self.format, Some(Format::Moses | Format::Documents));
            halves += usize::from(takes_halves && !(size.is_some() && is_container(path)));
        }
        if halves % 2 == 1 {
            return usage_error(TWO_BY_TWO);
        }
        let context =
            ReadContext { options: self.clone(), limits: limits.clone(), console: Console::default() };
        Ok(Records {
            context: Arc::new(context),
            groups: [paths.iter().map(|path| Source::file(path)).collect()].into(),
            current: no_entries(),
            pairing: PagePairing::default(),
            expects_pages: false,
            has_ended: false,
            total_bytes,
        })
    }
}

impl Records {
    /// Shows a progress bar, if standard error is a terminal.
    pub fn with_progress(self) -> Self {
        self.context.console.show_progress(self.total_bytes);
        self
    }

    /// Says how pages are read and paired. Given both languages of the input, only those two are paired.
    pub fn with_pages(mut self, settings: &bitextd_core::pages::Settings, threads: usize) -> Self {
        self.pairing.settings = settings.clone();
        self.pairing.threads = threads;
        if let Some((src, tgt)) = self.context.options.src_lang.zip(self.context.options.tgt_lang) {
            self.pairing.settings.lang_pairs = vec![LangPair::new(src.lang, tgt.lang)];
        }
        self
    }

    /// Tells `observer` what has become of the pages of each site, once they are paired.
    pub fn with_site_observer(mut self, observer: impl Fn(&HeldPages, &Changes) + Send + 'static) -> Self {
        self.pairing.site_observer = Some(Box::new(observer));
        self
    }

    /// Makes every record that is no page invalid.
    pub fn expecting_pages(self) -> Self {
        Records { expects_pages: true, ..self }
    }

    pub fn page_summary(&self) -> &PageSummary {
        self.pairing.summary()
    }

    /// Gives pages as they are, and pairs none.
    pub fn into_entries(mut self) -> impl Iterator<Item = anyhow::Result<Entry>> + Send {
        std::iter::from_fn(move || self.next_entry())
    }

    pub fn console(&self) -> Console {
        self.context.console.clone()
    }

    /// Reads the files as tables of which every line counts, whether or not it holds a pair.
    pub fn into_table_lines(self) -> impl Iterator<Item = anyhow::Result<TableLine>> + Send {
        let context = self.context;
        self.groups.into_iter().flatten().flat_map(move |source| {
            let lines = table_lines(&source, &context);
            lines.unwrap_or_else(|error| Box::new(std::iter::once(Err(error))))
        })
    }

    fn next_source(&mut self) -> Option<Source> {
        while self.groups.front()?.is_empty() {
            self.groups.pop_front();
        }
        self.groups[0].pop_front()
    }

    fn open_source(&mut self, source: Source) -> anyhow::Result<EntryStream> {
        let context = self.context.clone();
        let settings = self.pairing.settings.clone();
        let page_context =
            PageContext { settings, encoding: context.options.encoding, console: context.console.clone() };
        if source.is_folder() {
            return pages::read_folder(&source.path, &page_context);
        }
        let content = match context.options.format {
            Some(_) => Ok(source.open(context.text_options(&source))?),
            None => source.open_unless_pages(context.text_options(&source))?,
        };
        match content {
            Ok(content) => {
                let records = self.read_content(source, content)?;
                Ok(Box::new(records.map(move |record| Ok(Entry::from_record(record?, &context.limits)))))
            }
            Err(bytes) => Ok(pages::read_file(&source.path, &source.path, bytes, &page_context)),
        }
    }

    fn read_content(&mut self, source: Source, content: Content) -> anyhow::Result<RecordStream> {
        let context = self.context.clone();
        match content {
            Content::Text(text) => self.read_text(source, *text, context),
            Content::Workbook(stored) => workbook::read(source, stored, context),
            Content::Parquet(stored) => parquet::read(&source.name, stored, context),
            Content::Archive(members) => {
                self.queue_members(&source.name, &members)?;
                Ok(no_records())
            }
        }
    }

    fn read_text(
        &mut self,
        source: Source,
        mut text: Text,
        context: Arc<ReadContext>,
    ) -> anyhow::Result<RecordStream> {
        let format = match context.options.format {
            Some(format) => format,
            None => detect::corpus_format(&source, self.groups[0].front(), &mut text, &context.options)?,
        };
        let limit = context.limits.record_bytes;
        match format {
            Format::Jsonl => json::read(text, context),
            Format::Tmx => tmx::read(text, context),
            Format::WmtXml => Ok(wmt::read_xml(text, context)),
            Format::Xliff => Ok(translations::records(source.name, xliff::entries(text, limit), context)),
            Format::Po => {
                let entries = po::entries(text, &source.path, &context.options, limit);
                Ok(translations::records(source.name, entries, context))
            }
            Format::Tsv | Format::Csv | Format::Bicleaner | Format::Bitextor => {
                table::read(&source, text, format, &context)
            }
            Format::Moses | Format::Documents | Format::WmtSgml | Format::Subtitles => {
                let partner = self.groups[0].pop_front().ok_or_else(|| UsageError(TWO_BY_TWO.into()))?;
                let partner_text = partner.open_text(context.text_options(&partner))?;
                plain::read([(source, text), (partner, partner_text)], format, &context)
            }
        }
    }

    /// Puts the members that hold the corpus before the files that are still to be read.
    fn queue_members(&mut self, archive_name: &str, members: &[Source]) -> Result<(), UsageError> {
        const MAX_NAMES_SHOWN: usize = 5;
        let paths: Vec<_> = members.iter().map(|member| member.path.as_path()).collect();
        let chosen = choose_members(&paths, &self.context.options)
            .map_err(|cause| UsageError(format!("{archive_name} {cause}")))?;
        let is_chosen: HashSet<usize> = chosen.iter().flatten().map(|(index, _)| *index).collect();
        let unread =
            (0..paths.len()).filter(|index| !is_chosen.contains(index) && !is_paperwork(paths[*index]));
        let unread: Vec<_> = unread.map(|index| paths[index].to_string_lossy()).collect();
        if !unread.is_empty() {
            self.context.console.note(format_args!(
                "{archive_name}: passing over {}: {}{}",
                counted(unread.len() as u64, "member"),
                unread[..unread.len().min(MAX_NAMES_SHOWN)].join(", "),
                if unread.len() > MAX_NAMES_SHOWN { ", …" } else { "" }
            ));
        }
        for group in chosen.into_iter().rev() {
            let sources = group.into_iter().map(|(index, lang)| {
                let mut source = members[index].clone();
                source.lang = lang.or(source.lang);
                source
            });
            self.groups.push_front(sources.collect());
        }
        Ok(())
    }
}

fn table_lines(source: &Source, context: &ReadContext) -> anyhow::Result<table::TableLines> {
    if let Content::Text(mut text) = source.open(context.text_options(source))?
        && let Some(format) = detect::table_format(source, &mut text, &context.options)?
    {
        return table::read_lines(source, *text, format, context);
    }
    Err(UsageError(format!(
        "{} is not a TSV or CSV file, so it has no lines to print with their scores; without --append, \
         --score_only and --kept, its records are printed as JSON",
        source.name
    ))
    .into())
}

fn no_entries() -> EntryStream {
    Box::new(std::iter::empty())
}

impl Records {
    fn next_entry(&mut self) -> Option<anyhow::Result<Entry>> {
        let error = loop {
            match self.current.next() {
                Some(Ok(entry)) if self.expects_pages => return Some(Ok(entry.expecting_page())),
                Some(Ok(entry)) => return Some(Ok(entry)),
                Some(Err(error)) => break error,
                // A member of a tar archive hands its reader on when it is dropped.
                None => self.current = no_entries(),
            }
            let source = self.next_source()?;
            match self.open_source(source) {
                Ok(stream) => self.current = stream,
                Err(error) => break error,
            }
        };
        self.current = no_entries();
        self.groups.clear();
        self.context.console.end_progress();
        Some(Err(error))
    }

    fn next_record(&mut self) -> anyhow::Result<Option<Record>> {
        loop {
            match self.pairing.advance()? {
                Next::Record(record) => return Ok(Some(record)),
                Next::Ended => break,
                Next::NeedsInput => match self.next_entry().transpose()? {
                    Some(entry) => {
                        if let Some(record) = self.pairing.take(entry) {
                            return Ok(Some(record));
                        }
                    }
                    None => self.pairing.end_input(),
                },
            }
        }
        if !self.page_summary().is_empty() {
            self.context.console.say(self.page_summary());
        }
        if self.page_summary().has_pages_but_no_pair() {
            self.context.console.note(NO_PAIR_OF_PAGES);
        }
        Ok(None)
    }
}

impl Iterator for Records {
    type Item = anyhow::Result<Record>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = if self.has_ended { None } else { self.next_record().transpose() };
        self.has_ended = !matches!(next, Some(Ok(_)));
        next
    }
}
