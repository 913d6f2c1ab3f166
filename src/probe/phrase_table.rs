//! The whole phrase table of a `clean` result. The pairs and their phrases wait on disk.

use std::path::Path;

use anyhow::{Result, ensure};
use bitextd_core::score::domain::DomainText;
use bitextd_core::score::filter::MOST_TOKENS;
use bitextd_core::weigh::TestSets;
use bitextd_smt::corpus::{Corpus, LinkedPair, TrainingExample};
use bitextd_smt::table::{Adaptation, SortSpace, write_full_table};
use bitextd_smt::vocabulary::Vocabulary;

use super::linker::Linker;
use super::pair_reader::PairReader;
use super::variant::PairSelection;
use crate::batch::spill::{SpillFile, SpillWriter};
use crate::console::{Console, counted};
use crate::formats::read::test_sets;
use crate::formats::write::Destination;
use crate::formats::write::training_set::Direction;
use crate::settings::Settings;

const SORT_BUFFER_BYTES: usize = 128 << 20;

/// A language pair with no lexicon learns one from so many of the first records, in about 400 MB.
const RECORDS_TO_LEARN_FROM: usize = 40_000;

pub struct PhraseTableJob<'a> {
    pub corpus: &'a Path,
    /// Without one, the direction is that of the first record.
    pub direction: Option<Direction>,
    pub domain_text: Option<&'a DomainText>,
    pub pairs_to_retrieve: Option<usize>,
}

impl PhraseTableJob<'_> {
    pub fn write(&self, destination: &Destination, settings: &Settings) -> Result<()> {
        let console = Console::default();
        let mut reader = PairReader::open(self.corpus, self.direction)?;
        let direction = reader.direction;
        let scratch_folder = destination.scratch_folder();
        let mut linker = Linker::new(settings, direction)?;
        let test_sets = test_sets::load(&settings.filter.test_sets)?;
        let domain = self.domain_text.map(|text| linker.domain(text, self.pairs_to_retrieve)).transpose()?;
        if !linker.has_lexicon() && reader.preview(RECORDS_TO_LEARN_FROM)?.any(|pair| pair.links.is_none()) {
            console.say(format_args!("learning a {} lexicon", direction.langs()));
            linker = linker.with_lexicon_from(reader.preview(RECORDS_TO_LEARN_FROM)?)?;
        }

        let mut vocabulary = Vocabulary::default();
        let mut corpus = CorpusOnDisk::link(reader, &linker, &test_sets, &mut vocabulary, &scratch_folder)?;
        console.say(format_args!("{direction}: {} linked", counted(corpus.pair_count, "pair")));
        let adaptation =
            domain.map(|domain| Adaptation::new(&mut corpus, &domain, &vocabulary)).transpose()?;
        if let Some(adaptation) = &adaptation {
            console.say(format_args!(
                "{} retrieved for the domain",
                counted(adaptation.retrieved_count(), "pair")
            ));
        }

        let space = SortSpace { folder: &scratch_folder, buffer_bytes: SORT_BUFFER_BYTES };
        let announce = |step: &str| console.say(step);
        let mut line_count = 0;
        destination.write(|out| {
            line_count =
                write_full_table(out, &mut corpus, &vocabulary, adaptation.as_ref(), space, &announce)?;
            Ok(())
        })?;
        console.say(format_args!("{} written", counted(line_count, "phrase pair")));
        Ok(())
    }
}

/// Linked pairs with their weights, in a temporary file.
struct CorpusOnDisk {
    file: SpillFile,
    pair_count: u64,
}

impl CorpusOnDisk {
    /// Links and stores the kept pairs that are in no test set.
    fn link(
        mut reader: PairReader,
        linker: &Linker,
        test_sets: &TestSets,
        vocabulary: &mut Vocabulary,
        folder: &Path,
    ) -> Result<Self> {
        let mut writer = SpillWriter::new(folder)?;
        let mut pair_count = 0;
        while let Some(batch) = reader.next_batch(PairSelection::Kept)? {
            let allowed: Vec<_> =
                batch.iter().filter(|pair| !test_sets.contains_either(&pair.src, &pair.tgt)).collect();
            for (pair, linked) in allowed.iter().zip(linker.link(&allowed, MOST_TOKENS, vocabulary)) {
                if let Some(weighted_pair) = linked.zip(pair.weight) {
                    writer.push(&[&postcard::to_stdvec(&weighted_pair)?])?;
                    pair_count += 1;
                }
            }
        }
        ensure!(
            pair_count > 0,
            "{} has no kept {} pairs to make a table from",
            reader.file_name,
            reader.direction
        );
        Ok(CorpusOnDisk { file: writer.finish()?, pair_count })
    }
}

impl Corpus for CorpusOnDisk {
    fn try_for_each(&mut self, visit: &mut dyn FnMut(TrainingExample) -> Result<()>) -> Result<()> {
        let mut index = 0;
        self.file.for_each(|bytes| {
            let (pair, weight): (LinkedPair, f32) = postcard::from_bytes(bytes)?;
            visit(TrainingExample { index, pair: &pair, weight })?;
            index += 1;
            Ok(())
        })
    }
}
