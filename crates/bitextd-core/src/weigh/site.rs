//! Sites: what a withdrawal names, and what the graph remembers of a pair's URLs.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use hashbrown::HashSet;

use crate::record::Pair;
use crate::spelled_as_text;

/// The limit of the domain name system.
const MAX_HOST_BYTES: usize = 253;

/// A host with all its subdomains.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site(String);

impl Site {
    pub fn covers(&self, url: &str) -> bool {
        self.covers_host(&host_of(url))
    }

    pub(super) fn covers_host(&self, host: &str) -> bool {
        host.strip_suffix(&self.0).is_some_and(|subdomain| subdomain.is_empty() || subdomain.ends_with('.'))
    }
}

impl FromStr for Site {
    type Err = String;

    /// Takes a host, or the URL of its front page.
    fn from_str(given: &str) -> Result<Self, Self::Err> {
        let host = host_of(given);
        let host = host.trim_start_matches(['*', '.']);
        if host.is_empty() || !host.chars().all(|c| c.is_alphanumeric() || "-._[:]".contains(c)) {
            Err(format!("{given:?} is not a host name (expected one such as example.org)"))
        } else if !matches!(split_at_path(given).1, "" | "/") {
            Err(format!("{given:?} names a page, but only a whole site can be withdrawn: give {host}"))
        } else {
            Ok(Site(host.into()))
        }
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

spelled_as_text!(Site);

/// Crawls also give URLs with no scheme.
fn split_at_path(url: &str) -> (&str, &str) {
    let url = url.trim();
    let path_start = |text: &str| text.find(['/', '\\', '?', '#']).unwrap_or(text.len());
    let (scheme, rest) = url.split_at(path_start(url));
    let rest = rest.strip_prefix("//").filter(|_| scheme.is_empty() || scheme.ends_with(':')).unwrap_or(url);
    rest.split_at(path_start(rest))
}

/// In lower case, without user, port or final dot. Empty if the URL has none.
pub fn host_of(url: &str) -> Cow<'_, str> {
    let authority = split_at_path(url).0;
    let host = authority.rsplit_once('@').map_or(authority, |(_, host)| host);
    let host = host.rsplit_once(':').filter(|_| !host.ends_with(']')).map_or(host, |(host, _)| host);
    let host = host.trim_end_matches('.');
    // The end of an overlong host is the part that a site can match.
    let host = &host[host.ceil_char_boundary(host.len().saturating_sub(MAX_HOST_BYTES + 1))..];
    if host.chars().any(char::is_uppercase) { host.to_lowercase().into() } else { host.into() }
}

/// The domain that a pair comes from, without subdomains, of which one owner can have any number.
/// Empty if it has no URL.
pub fn site_of(pair: &Pair) -> String {
    let (first, second) = pair.langs().order(pair.src_lang, &pair.src_url, &pair.tgt_url);
    let host = host_of(first.as_ref().or(second.as_ref()).map_or("", |url| url));
    psl::domain_str(&host).unwrap_or(&host).to_owned()
}

/// The host itself, and each domain above it.
pub fn domains_of(host: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(host), |domain| Some(domain.split_once('.')?.1))
}

/// The hosts of a pair's two URLs.
pub type Hosts = Arc<[Box<str>; 2]>;

/// One copy of the hosts that the live pairs have.
#[derive(Default)]
pub struct HostPool {
    all: HashSet<Hosts>,
    /// The pairs of a document come one after another.
    latest: Option<Hosts>,
    /// The size at which hosts that no pair has any more are freed.
    sweep_at: usize,
}

impl HostPool {
    pub fn share(&mut self, hosts: [&str; 2]) -> Hosts {
        if let Some(latest) = self.latest.as_ref().filter(|latest| [&*latest[0], &*latest[1]] == hosts) {
            return latest.clone();
        }
        if self.all.len() >= self.sweep_at {
            self.all.retain(|hosts| Arc::strong_count(hosts) > 1);
            self.sweep_at = 2 * self.all.len() + 64;
        }
        self.latest.insert(self.all.get_or_insert(Arc::new(hosts.map(Box::from))).clone()).clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_site_covers_its_subdomains_in_any_case_and_nothing_else() {
        let site: Site = "Example.ORG".parse().unwrap();
        for url in [
            "https://example.org",
            "HTTP://user:pw@Docs.EXAMPLE.org.:8080/a?b#c",
            "www.example.org/go?to=https://other.test/",
            "//example.org?x",
        ] {
            assert!(site.covers(url), "{url}");
        }
        for url in [
            "https://badexample.org/",
            "https://example.org.other.test/",
            "https://example.org@other.test/",
            "other.test/go?to=https://example.org/",
            "",
        ] {
            assert!(!site.covers(url), "{url}");
        }
    }

    #[test]
    fn a_site_is_a_host_or_its_front_page() {
        for given in ["https://example.org/", "*.example.org", " example.org:443 "] {
            assert_eq!(given.parse::<Site>().unwrap().to_string(), "example.org");
        }
        for given in ["", ".", "two words", "https://example.org/blog"] {
            assert!(given.parse::<Site>().is_err(), "{given}");
        }
        assert!("[::1]".parse::<Site>().unwrap().covers("http://[::1]:80/"));
    }

    #[test]
    fn the_pool_frees_hosts_that_no_pair_has() {
        let mut pool = HostPool::default();
        let held = pool.share(["held.test", ""]);
        (0..1000).for_each(|n| drop(pool.share([&format!("{n}.test"), ""])));
        assert!(pool.all.len() < 100);
        assert!(Arc::ptr_eq(&held, &pool.share(["held.test", ""])));
    }
}
