//! The roles that a daemon can run, as logs and metrics name them.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Role {
    Score,
    Weigh,
    /// The first stage of the pair role, which has a consumer group of its own.
    Extract,
    Pair,
}

impl Role {
    /// What `--role pair` runs.
    pub const OF_PAGES: [Role; 2] = [Role::Extract, Role::Pair];

    /// What `--role all` runs.
    pub fn all(takes_pages: bool) -> Vec<Role> {
        let of_pages = Role::OF_PAGES.into_iter().filter(|_| takes_pages);
        [Role::Score, Role::Weigh].into_iter().chain(of_pages).collect()
    }

    pub fn code(self) -> &'static str {
        self.into()
    }
}
