//! Figures for each site, in bounded memory, and the choice of the sites that are shown.

use hashbrown::HashMap;

/// When this many sites are known, the smaller half is forgotten.
pub const MAX_SITES: usize = 8192;

pub trait SiteSize {
    /// The number of its pairs or pages.
    fn size(&self) -> u64;
}

/// Narrows and widens the choice of sites.
#[derive(Clone, Copy)]
pub struct SiteSearch<'a> {
    /// Only sites whose names hold this text are ranked.
    pub text: &'a str,
    /// Says which sites are wanted whatever their rank, since somebody is reading them.
    pub is_pinned: &'a dyn Fn(&str) -> bool,
}

impl SiteSearch<'_> {
    pub const ALL: SiteSearch<'static> = SiteSearch { text: "", is_pinned: &|_| false };
}

/// Some sites, with a copy of their figures.
pub struct SiteChoice<T> {
    pub sites: Vec<(String, T)>,
    /// How many sites they were chosen from.
    pub known: usize,
}

/// How many sites to take, and a measure by which the highest are taken. A site with no measure is passed over.
pub(super) type Ranking<'a, T> = (usize, &'a dyn Fn(&T) -> Option<f64>);

#[derive(Default)]
pub(super) struct SiteMap<T>(pub HashMap<String, T>);

impl<T: SiteSize + Default + Clone> SiteMap<T> {
    pub fn entry(&mut self, name: &str) -> &mut T {
        if self.0.len() == MAX_SITES && !self.0.contains_key(name) {
            let mut sites: Vec<_> = self.0.drain().collect();
            sites.sort_unstable_by(|(name_a, a), (name_b, b)| {
                b.size().cmp(&a.size()).then(name_a.cmp(name_b))
            });
            self.0.extend(sites.into_iter().take(MAX_SITES / 2));
        }
        self.0.entry_ref(name).or_default()
    }

    /// The sites that lead any of the rankings, in the order of the first.
    pub fn choose(
        &self,
        search: SiteSearch,
        is_eligible: impl Fn(&T) -> bool,
        rankings: &[Ranking<T>],
    ) -> SiteChoice<T> {
        let eligible: Vec<_> = self.0.iter().filter(|(_, site)| is_eligible(site)).collect();
        let mut names: Vec<&String> = self.0.keys().filter(|name| (search.is_pinned)(name)).collect();
        let found: Vec<_> = eligible.iter().filter(|(name, _)| name.contains(search.text)).collect();
        for (count, measure_of) in rankings {
            let mut ranked: Vec<_> =
                found.iter().filter_map(|(name, site)| Some((measure_of(site)?, *name))).collect();
            if ranked.len() > *count {
                ranked.select_nth_unstable_by(*count, |(a, name_a), (b, name_b)| {
                    b.total_cmp(a).then_with(|| name_a.cmp(name_b))
                });
            }
            names.extend(ranked.into_iter().take(*count).map(|(_, name)| name));
        }
        names.sort_unstable();
        names.dedup();
        if let Some((_, measure_of)) = rankings.first() {
            let measure = |name: &String| measure_of(&self.0[name]).unwrap_or(f64::NEG_INFINITY);
            names.sort_by(|a, b| measure(b).total_cmp(&measure(a)));
        }
        let sites = names.into_iter().map(|name| (name.clone(), self.0[name].clone())).collect();
        SiteChoice { sites, known: eligible.len() }
    }
}
