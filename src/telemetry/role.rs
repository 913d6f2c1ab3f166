//! The roles that a daemon can run, as logs and metrics name them.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Role {
    Score,
    Weigh,
}

impl Role {
    pub fn code(self) -> &'static str {
        self.into()
    }
}
