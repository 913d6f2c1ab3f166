//! The whole phrase table of a `clean` result. The pairs and their phrases wait on disk.

use std::path::Path;

use anyhow::{Result, ensure};
use bitextd_core::score::domain::DomainText;
use bitextd_core::score::filter::MOST_TOKENS;
use bitextd_smt::corpus::{Corpus, Example, Linked};
use bitextd_smt::table::Adaptation;
use bitextd_smt::table::sorted::Sorting;
use bitextd_smt::vocabulary::Vocabulary;

use super::linker::Linker;
use super::pairs::Pairs;
use crate::batch::export::Direction;
use crate::batch::spill::{SpillFile, SpillWriter};
use crate::console::{Console, counted};
use crate::formats::read::test_sets;
use crate::formats::write::Destination;
use crate::settings::Settings;

const SORT_BYTES: usize = 128 << 20;

/// A language pair with no lexicon learns one from so many of the first records, in about 400 MB.
const RECORDS_TO_LEARN_FROM: usize = 40_000;

/// `domain` has the text, and how many pairs to retrieve.
pub fn write(
    from: &Path,
    direction: Option<Direction>,
    domain: Option<(&DomainText, Option<usize>)>,
    destination: &Destination,
    settings: &Settings,
) -> Result<()> {
    let mut pairs = Pairs::open(from, direction)?;
    let (direction, folder, console) = (pairs.direction, destination.scratch(), Console::default());
    let (mut linker, test_sets) =
        (Linker::new(settings, direction)?, test_sets::load(&settings.filter.test_sets)?);
    let domain = domain.map(|(sample, top)| linker.domain(sample, top)).transpose()?;
    if !linker.has_lexicon() && pairs.preview(RECORDS_TO_LEARN_FROM)?.any(|pair| pair.links.is_none()) {
        console.say(format_args!("learning a {} lexicon", direction.langs()));
        linker = linker.taught(pairs.preview(RECORDS_TO_LEARN_FROM)?)?;
    }

    let (mut spill, mut vocabulary, mut count) = (SpillWriter::new(&folder)?, Vocabulary::default(), 0);
    while let batch @ [_, ..] = &pairs.batch(false)?[..] {
        let batch: Vec<_> = batch
            .iter()
            .filter(|pair| !test_sets.contains(&pair.src) && !test_sets.contains(&pair.tgt))
            .collect();
        for (pair, linked) in batch.iter().zip(linker.link(&batch, MOST_TOKENS, &mut vocabulary)) {
            if let Some(entry) = linked.zip(pair.weight) {
                spill.push(&[&postcard::to_stdvec(&entry)?])?;
                count += 1;
            }
        }
    }
    ensure!(count > 0, "{} has no kept {direction} pairs to make a table from", pairs.name);
    drop(pairs);

    let mut corpus = OnDisk(spill.finish()?);
    console.say(format_args!("{direction}: {} linked", counted(count, "pair")));
    let adaptation = domain.map(|domain| Adaptation::new(&mut corpus, &domain, &vocabulary)).transpose()?;
    if let Some(adaptation) = &adaptation {
        console.say(format_args!("{} retrieved for the domain", counted(adaptation.retrieved(), "pair")));
    }
    let (sorting, mut lines) = (Sorting { folder: &folder, bytes: SORT_BYTES }, 0);
    destination.write(|out| {
        lines =
            sorting.write(out, &mut corpus, &vocabulary, adaptation.as_ref(), &|step| console.say(step))?;
        Ok(())
    })?;
    console.say(format_args!("{} written", counted(lines, "phrase pair")));
    Ok(())
}

struct OnDisk(SpillFile);

impl Corpus for OnDisk {
    fn try_each(&mut self, visit: &mut dyn FnMut(Example) -> Result<()>) -> Result<()> {
        let mut number = 0;
        self.0.for_each(|entry| {
            let (pair, weight): (Linked, f32) = postcard::from_bytes(entry)?;
            number += 1;
            visit(Example { number: number - 1, pair: &pair, weight })
        })
    }
}
