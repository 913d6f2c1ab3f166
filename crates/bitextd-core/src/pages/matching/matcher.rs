//! Scores the proposals for each page of a site, and takes the best of them, one to one.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::content::{Background, Targets};
use super::eligibility::eligible_pages;
use super::evidence::{Likeness, Naming};
use super::proposals::Directory;
use super::sure::are_named;
use super::url_patterns::learn_patterns;
use crate::language::{Lang, LangPair, LangTag};
use crate::pages::settings::Settings;
use crate::pages::signature::Signature;

/// A partner is set against the mean of this many other proposals.
const RIVALS: usize = 2;
/// The likeness of two pages that have nothing to do with each other. It stands in for rivals that a small site lacks.
const USUAL_LIKENESS: f32 = 0.25;
/// A site that names the partner in this share of its pairs does so by habit.
const HABITUAL_SHARE: f32 = 0.8;

/// Two pages, by their indices, in the order of their language pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Match {
    pub first: usize,
    pub second: usize,
}

/// Finds the pairs among a site's pages, beside those that were found `earlier`. The order of the pages makes
/// no difference.
pub fn match_site(pages: &[&Signature], earlier: &[Match], settings: &Settings) -> Vec<Match> {
    let eligible = eligible_pages(pages);
    let mut order: Vec<usize> = (0..pages.len()).filter(|index| eligible[*index]).collect();
    order.sort_by_key(|index| (pages[*index].address.len(), &pages[*index].address));
    let mut by_lang: BTreeMap<Lang, Group> = BTreeMap::new();
    for index in order {
        let group = by_lang.entry(pages[index].tag.lang).or_default();
        group.indices.push(index);
        group.pages.push(pages[index]);
    }

    let mut taken = TakenPages::default();
    for pair in earlier {
        taken.take(pages[pair.first], pages[pair.second]);
    }
    let mut matches = Vec::new();
    for (&second, seconds) in &by_lang {
        let mut search = None;
        for (_, firsts) in
            by_lang.iter().filter(|(first, _)| settings.wants_pair(LangPair { first: **first, second }))
        {
            let search = search.get_or_insert_with(|| Search::among(&seconds.pages));
            let is_known = |pair: &&Match| {
                pages[pair.first].tag.lang == firsts.pages[0].tag.lang
                    && pages[pair.second].tag.lang == second
            };
            let known: Vec<_> =
                earlier.iter().filter(is_known).map(|pair| [pages[pair.first], pages[pair.second]]).collect();
            let found = search.pair(&firsts.pages, &known, &mut taken);
            let in_site = |pair: Match| Match {
                first: firsts.indices[pair.first],
                second: seconds.indices[pair.second],
            };
            matches.extend(found.into_iter().map(in_site));
        }
    }
    matches.sort_by_key(|pair| (&pages[pair.first].address, pages[pair.second].tag));
    matches
}

/// The pages of one language, and their indices in the site.
#[derive(Default)]
struct Group<'a> {
    pages: Vec<&'a Signature>,
    indices: Vec<usize>,
}

/// A text has one partner in each language, under however many URLs it is served. Variants such as `pt-BR`
/// and `pt-PT` each count as a language.
#[derive(Default)]
struct TakenPages {
    firsts: HashSet<(u64, Lang)>,
    seconds: HashSet<(u64, LangTag)>,
}

impl TakenPages {
    fn has_partner(&self, first: &Signature, lang: Lang) -> bool {
        self.firsts.contains(&(first.text_hash, lang))
    }

    /// Returns false, and changes nothing, if either page has its partner.
    fn take(&mut self, first: &Signature, second: &Signature) -> bool {
        !self.has_partner(first, second.tag.lang)
            && self.seconds.insert((second.text_hash, first.tag))
            && self.firsts.insert((first.text_hash, second.tag.lang))
    }
}

#[derive(Clone, Copy)]
struct Proposal {
    target: usize,
    likeness: Likeness,
    is_named: bool,
}

/// The search for partners among the pages of one language.
struct Search<'a> {
    pages: &'a [&'a Signature],
    targets: Targets<'a>,
    directory: Directory,
}

impl<'a> Search<'a> {
    fn among(pages: &'a [&'a Signature]) -> Self {
        Search { pages, targets: Targets::new(pages), directory: Directory::new(pages) }
    }

    /// Pairs the pages of another language with these. `known` are their pairs so far.
    fn pair(
        &mut self,
        seekers: &[&Signature],
        known: &[[&Signature; 2]],
        taken: &mut TakenPages,
    ) -> Vec<Match> {
        let background = self.targets.background_of(seekers);
        let lang = self.pages[0].tag.lang;
        let mut proposals = vec![Vec::new(); seekers.len()];
        let free: Vec<usize> =
            (0..seekers.len()).filter(|seeker| !taken.has_partner(seekers[*seeker], lang)).collect();
        let named = self.directory.named_partners(seekers);
        for &seeker in &free {
            let query = self.targets.query(seekers[seeker], &background);
            let by_content = self.targets.propose(&query);
            let targets = named[seeker].iter().map(|target| (*target, true));
            let targets = targets.chain(by_content.into_iter().map(|target| (target, false)));
            self.add_proposals(&mut proposals[seeker], seekers[seeker], &background, targets);
        }

        let mut likely = self.ranked(&proposals, Naming::Unnamed);
        let mut taken_on_trial = TakenPages::default();
        likely.retain(|pair| taken_on_trial.take(seekers[pair.first], self.pages[pair.second]));
        let likely_pages = likely.iter().map(|pair| [seekers[pair.first], self.pages[pair.second]]);
        let addresses = likely_pages
            .chain(known.iter().copied())
            .map(|[first, second]| (&*first.address, &*second.address));
        let patterns = learn_patterns(addresses);
        for &seeker in &free {
            let targets = self.directory.by_patterns(seekers[seeker], &patterns);
            let targets = targets.into_iter().map(|target| (target, true));
            self.add_proposals(&mut proposals[seeker], seekers[seeker], &background, targets);
        }

        let is_named = |pair: &&Match| {
            proposals[pair.first].iter().any(|found| found.target == pair.second && found.is_named)
        };
        let is_known_named = |[first, second]: &&[&Signature; 2]| {
            are_named(first, second)
                || patterns
                    .iter()
                    .any(|pattern| pattern.apply(&first.address).as_ref() == Some(&second.address))
        };
        let named_pairs =
            likely.iter().filter(is_named).count() + known.iter().filter(is_known_named).count();
        let is_habit = named_pairs as f32 >= HABITUAL_SHARE * (likely.len() + known.len() + 1) as f32;
        let mut ranked =
            self.ranked(&proposals, if is_habit { Naming::UnnamedAgainstHabit } else { Naming::Unnamed });
        ranked.retain(|pair| taken.take(seekers[pair.first], self.pages[pair.second]));
        ranked
    }

    /// Each target comes with whether a link or a URL has named it.
    fn add_proposals(
        &self,
        proposals: &mut Vec<Proposal>,
        seeker: &Signature,
        background: &Background,
        targets: impl Iterator<Item = (usize, bool)>,
    ) {
        let mut query = None;
        for (target, is_named) in targets {
            if let Some(proposal) = proposals.iter_mut().find(|proposal| proposal.target == target) {
                proposal.is_named |= is_named;
                continue;
            }
            let query = query.get_or_insert_with(|| self.targets.query(seeker, background));
            let likeness = Likeness::of([seeker, self.pages[target]], query, &self.targets, target);
            proposals.push(Proposal { target, likeness, is_named });
        }
    }

    /// The proposals that are good enough, best first. `unnamed` is what holds for those that nothing has named.
    fn ranked(&self, proposals: &[Vec<Proposal>], unnamed: Naming) -> Vec<Match> {
        let mut scored = Vec::new();
        for (first, own) in proposals.iter().enumerate() {
            for proposal in own {
                let naming = if proposal.is_named { Naming::Named } else { unnamed };
                if let Some(score) = proposal.likeness.score(self.likeness_of_rivals(proposal, own), naming) {
                    scored.push((score, Match { first, second: proposal.target }));
                }
            }
        }
        scored.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        scored.into_iter().map(|(_, pair)| pair).collect()
    }

    /// A copy of the proposed page is no rival.
    fn likeness_of_rivals(&self, proposal: &Proposal, all: &[Proposal]) -> f32 {
        let text_of = |proposal: &Proposal| self.pages[proposal.target].text_hash;
        let rivals = all.iter().filter(|other| text_of(other) != text_of(proposal));
        let mut likenesses: Vec<f32> = rivals.map(|other| other.likeness.total()).collect();
        likenesses.sort_by(|a, b| b.total_cmp(a));
        likenesses.resize(RIVALS, USUAL_LIKENESS);
        likenesses.iter().sum::<f32>() / RIVALS as f32
    }
}
