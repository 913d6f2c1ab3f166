//! Documents with a known alignment, noisy pages made from them, and strict F1.

use std::collections::HashSet;
use std::path::Path;

use bitextd::internals::scoring::{Bead, InputSentence, Lang, LangPair, Words, clean};
use fastrand::Rng;

pub const SETS: [&str; 6] =
    ["champollion-zh-en", "mac-zh-en", "nonlit-zh-en", "nejm-zh-en", "baf-fr-en", "textberg-de-fr"];

/// The indices of a bead's sentences, for each side.
pub type GoldBead = [Vec<usize>; 2];

/// A document pair, with its true alignment.
#[derive(Clone)]
pub struct GoldDocuments {
    pub langs: LangPair,
    pub sides: [Vec<String>; 2],
    pub beads: Vec<GoldBead>,
}

/// What a crawl may have done to a block of beads.
#[derive(PartialEq)]
enum BlockNoise {
    Inserted,
    Removed,
    Untranslated,
}

pub fn read(folder: &Path, set: &str) -> Vec<GoldDocuments> {
    #[derive(serde::Deserialize)]
    struct GoldRecord {
        src_lang: Lang,
        tgt_lang: Lang,
        src: Vec<String>,
        tgt: Vec<String>,
        gold: Vec<GoldBead>,
    }
    let text = std::fs::read_to_string(folder.join(format!("{set}.jsonl"))).expect("the gold alignments");
    let gold = |line: &str| {
        let GoldRecord { src_lang, tgt_lang, src, tgt, gold } =
            serde_json::from_str(line).expect("a gold document");
        let sides = [src, tgt].map(|side| side.iter().map(|sentence| clean(sentence)).collect());
        GoldDocuments { langs: LangPair::new(src_lang, tgt_lang), sides, beads: gold }
    };
    text.lines().map(gold).collect()
}

impl GoldDocuments {
    pub fn input_sentences(&self) -> [Vec<InputSentence<'_>>; 2] {
        let langs = [self.langs.first, self.langs.second];
        [0, 1].map(|side| {
            self.sides[side]
                .iter()
                .map(|text| InputSentence { words: Words::new(text, langs[side]), opens_paragraph: None })
                .collect()
        })
    }

    pub fn sentences(&self) -> usize {
        self.sides[0].len() + self.sides[1].len()
    }

    fn texts(&self, bead: &GoldBead) -> [Vec<String>; 2] {
        [0, 1].map(|side| bead[side].iter().map(|n| self.sides[side][*n].clone()).collect())
    }

    /// Appends a bead with these sentences.
    fn push(&mut self, texts: [Vec<String>; 2]) {
        self.beads.push([0, 1].map(|side| (self.sides[side].len()..).take(texts[side].len()).collect()));
        self.sides.iter_mut().zip(texts).for_each(|(side, texts)| side.extend(texts));
    }

    fn blank(&self) -> GoldDocuments {
        GoldDocuments { langs: self.langs, sides: Default::default(), beads: Vec::new() }
    }

    /// Cuts the documents into pages of `size` beads each.
    pub fn pages(&self, size: usize) -> Vec<GoldDocuments> {
        let page = |beads: &[GoldBead]| {
            let mut page = self.blank();
            beads.iter().for_each(|bead| page.push(self.texts(bead)));
            page
        };
        self.beads.chunks(size).map(page).collect()
    }

    pub fn joined(documents: &[GoldDocuments]) -> GoldDocuments {
        let mut all = documents[0].blank();
        for document in documents {
            document.beads.iter().for_each(|bead| all.push(document.texts(bead)));
        }
        all
    }

    /// Spoils a page as a crawl would: of its blocks of 2 to 14 beads, a tenth each is removed from one
    /// side, has a block of `unrelated_page` inserted before it, or is left untranslated.
    pub fn noisy(&self, unrelated_page: &GoldDocuments, random: &mut Rng) -> GoldDocuments {
        let mut page = self.blank();
        let mut remaining = self.beads.as_slice();
        while !remaining.is_empty() {
            let block;
            (block, remaining) = remaining.split_at(random.usize(2..15).min(remaining.len()));
            let noise =
                [BlockNoise::Inserted, BlockNoise::Removed, BlockNoise::Untranslated].get(random.usize(..10));
            let side = random.usize(..2);
            let alone = |text: &String| [0, 1].map(|own| Vec::from_iter((own == side).then(|| text.clone())));
            if noise == Some(&BlockNoise::Inserted) {
                let start = random.usize(..unrelated_page.sides[side].len());
                for text in unrelated_page.sides[side][start..].iter().take(block.len()) {
                    page.push(alone(text));
                }
            }
            for texts in block.iter().map(|bead| self.texts(bead)) {
                match noise {
                    Some(BlockNoise::Removed) => texts[side].iter().for_each(|text| page.push(alone(text))),
                    Some(BlockNoise::Untranslated) => {
                        texts[1].iter().for_each(|text| page.push([vec![text.clone()], vec![text.clone()]]))
                    }
                    _ => page.push(texts),
                }
            }
        }
        page
    }

    /// Pairs its first side, with the second side of `unrelated_page`.
    pub fn unrelated(&self, unrelated_page: &GoldDocuments) -> GoldDocuments {
        GoldDocuments { sides: [self.sides[0].clone(), unrelated_page.sides[1].clone()], ..self.blank() }
    }
}

/// Counts of beads with both sides. Copies are left out: they are easy, and are dropped later.
#[derive(Clone, Copy, Default)]
pub struct BeadCounts {
    pub correct: usize,
    pub found: usize,
    pub wanted: usize,
}

impl BeadCounts {
    pub fn add(&mut self, gold: &GoldDocuments, beads: &[Bead]) {
        let is_counted = |bead: &GoldBead| {
            bead.iter().all(|side| !side.is_empty()) && gold.texts(bead)[0] != gold.texts(bead)[1]
        };
        let wanted: HashSet<&GoldBead> = gold.beads.iter().filter(|bead| is_counted(bead)).collect();
        let found = beads.iter().map(|bead| [bead.first.clone().collect(), bead.second.clone().collect()]);
        for bead in found.filter(is_counted) {
            self.correct += usize::from(wanted.contains(&bead));
            self.found += 1;
        }
        self.wanted += wanted.len();
    }

    pub fn f1(&self) -> f32 {
        2.0 * self.correct as f32 / (self.found + self.wanted) as f32
    }
}
