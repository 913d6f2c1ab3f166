//! Documents with a known alignment, noisy pages made from them, and strict F1.

use std::collections::HashSet;
use std::path::Path;

use bitextd::internals::scoring::{Bead, Lang, LangPair, Unit, Words, clean};
use fastrand::Rng;

pub const SETS: [&str; 6] =
    ["champollion-zh-en", "mac-zh-en", "nonlit-zh-en", "nejm-zh-en", "baf-fr-en", "textberg-de-fr"];

pub type GoldBead = [Vec<usize>; 2];

#[derive(Clone)]
pub struct Gold {
    pub langs: LangPair,
    pub sides: [Vec<String>; 2],
    pub beads: Vec<GoldBead>,
}

pub fn read(folder: &Path, set: &str) -> Vec<Gold> {
    #[derive(serde::Deserialize)]
    struct Line {
        src_lang: Lang,
        tgt_lang: Lang,
        src: Vec<String>,
        tgt: Vec<String>,
        gold: Vec<GoldBead>,
    }
    let text = std::fs::read_to_string(folder.join(format!("{set}.jsonl"))).expect("the gold alignments");
    let gold = |line: &str| {
        let Line { src_lang, tgt_lang, src, tgt, gold } =
            serde_json::from_str(line).expect("a gold document");
        let sides = [src, tgt].map(|side| side.iter().map(|sentence| clean(sentence)).collect());
        Gold { langs: LangPair::new(src_lang, tgt_lang), sides, beads: gold }
    };
    text.lines().map(gold).collect()
}

impl Gold {
    pub fn units(&self) -> [Vec<Unit<'_>>; 2] {
        let langs = [self.langs.first, self.langs.second];
        [0, 1].map(|side| {
            self.sides[side]
                .iter()
                .map(|text| Unit { words: Words::new(text, langs[side]), opens_paragraph: None })
                .collect()
        })
    }

    pub fn sentences(&self) -> usize {
        self.sides[0].len() + self.sides[1].len()
    }

    fn texts(&self, bead: &GoldBead) -> [Vec<String>; 2] {
        [0, 1].map(|side| bead[side].iter().map(|n| self.sides[side][*n].clone()).collect())
    }

    fn push(&mut self, texts: [Vec<String>; 2]) {
        self.beads.push([0, 1].map(|side| (self.sides[side].len()..).take(texts[side].len()).collect()));
        self.sides.iter_mut().zip(texts).for_each(|(side, texts)| side.extend(texts));
    }

    fn blank(&self) -> Gold {
        Gold { langs: self.langs, sides: Default::default(), beads: Vec::new() }
    }

    /// Documents of `size` beads each.
    pub fn pages(&self, size: usize) -> Vec<Gold> {
        let page = |beads: &[GoldBead]| {
            let mut page = self.blank();
            beads.iter().for_each(|bead| page.push(self.texts(bead)));
            page
        };
        self.beads.chunks(size).map(page).collect()
    }

    pub fn joined(documents: &[Gold]) -> Gold {
        let mut all = documents[0].blank();
        for document in documents {
            document.beads.iter().for_each(|bead| all.push(document.texts(bead)));
        }
        all
    }

    /// As a crawl would have it: of its blocks of 2 to 14 beads, a tenth each is removed from one
    /// side, has a block of `stranger` inserted before it, or is left untranslated.
    pub fn noisy(&self, stranger: &Gold, random: &mut Rng) -> Gold {
        let mut page = self.blank();
        let mut rest = self.beads.as_slice();
        while !rest.is_empty() {
            let block;
            (block, rest) = rest.split_at(random.usize(2..15).min(rest.len()));
            let (fault, side) = (random.usize(..10), random.usize(..2));
            let alone = |text: &String| [0, 1].map(|own| Vec::from_iter((own == side).then(|| text.clone())));
            if fault == 0 {
                let start = random.usize(..stranger.sides[side].len());
                stranger.sides[side][start..]
                    .iter()
                    .take(block.len())
                    .for_each(|text| page.push(alone(text)));
            }
            for texts in block.iter().map(|bead| self.texts(bead)) {
                match fault {
                    1 => texts[side].iter().for_each(|text| page.push(alone(text))),
                    2 => texts[1].iter().for_each(|text| page.push([vec![text.clone()], vec![text.clone()]])),
                    _ => page.push(texts),
                }
            }
        }
        page
    }

    /// Its first side, with the second side of `stranger`.
    pub fn unrelated(&self, stranger: &Gold) -> Gold {
        Gold { sides: [self.sides[0].clone(), stranger.sides[1].clone()], ..self.blank() }
    }
}

/// Counts of beads with both sides. Copies are left out: they are easy, and are dropped later.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub right: usize,
    pub found: usize,
    pub wanted: usize,
}

impl Tally {
    pub fn add(&mut self, gold: &Gold, beads: &[Bead]) {
        let counts = |bead: &GoldBead| {
            bead.iter().all(|side| !side.is_empty()) && gold.texts(bead)[0] != gold.texts(bead)[1]
        };
        let wanted: HashSet<&GoldBead> = gold.beads.iter().filter(|bead| counts(bead)).collect();
        for bead in beads
            .iter()
            .map(|bead| [bead.first.clone().collect(), bead.second.clone().collect()])
            .filter(counts)
        {
            self.right += usize::from(wanted.contains(&bead));
            self.found += 1;
        }
        self.wanted += wanted.len();
    }

    pub fn f1(&self) -> f32 {
        2.0 * self.right as f32 / (self.found + self.wanted) as f32
    }
}
