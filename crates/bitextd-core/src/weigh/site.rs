//! A site: what a withdrawal names, and which URLs that covers.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::public_suffix::is_suffix;
use crate::record::host::{ascii_form, authority_and_path, host_as_written, host_of};
use crate::spelled_as_text;

/// A host with all its subdomains. The Unicode and the `xn--` spelling of a name are the same site.
#[derive(Clone)]
pub struct Site {
    /// The site is shown and stored in this form.
    as_written: String,
    /// The site is compared in this form.
    ascii: String,
}

/// Stands for a site where its name would take too much room. The journal stores it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct SiteKey(u64);

impl Site {
    pub fn covers(&self, url: &str) -> bool {
        let host = host_of(url);
        host.strip_suffix(&self.ascii)
            .is_some_and(|subdomain| subdomain.is_empty() || subdomain.ends_with('.'))
    }

    pub fn key(&self) -> SiteKey {
        SiteKey(xxh3_64(self.ascii.as_bytes()))
    }

    pub(super) fn ascii(&self) -> &str {
        &self.ascii
    }

    /// Whether the names below this one belong to many owners, as under `de`, `co.uk` and `github.io`.
    pub fn is_public_suffix(&self) -> bool {
        let is_ipv6_address = self.ascii.starts_with('[');
        // A rule such as `*.kawasaki.jp` shows only in a name below it.
        !is_ipv6_address && (is_suffix(&self.ascii) || is_suffix(&format!("any.{}", self.ascii)))
    }
}

impl FromStr for Site {
    type Err = String;

    /// Takes a host, or the URL of its front page.
    fn from_str(given: &str) -> Result<Self, Self::Err> {
        let host = host_as_written(given);
        let host = host.trim_start_matches(['*', '.']);
        let ascii = ascii_form(host).into_owned();
        // Either form will do: a name may have combining marks, and a stored ban may have no ASCII form.
        if !is_host_name(host) && !is_host_name(&ascii) {
            return Err(format!("{given:?} is not a host name (expected one such as example.org)"));
        }
        let (_authority, path) = authority_and_path(given);
        if !matches!(path, "" | "/") {
            return Err(format!(
                "{given:?} names a page, but only a whole site can be withdrawn: give {host}"
            ));
        }
        // Older releases can read only a name that passes as it is stored.
        let as_written = if is_host_name(host) { host.to_owned() } else { ascii.clone() };
        Ok(Site { as_written, ascii })
    }
}

fn is_host_name(text: &str) -> bool {
    let is_allowed = |character: char| character.is_alphanumeric() || "-._[:]".contains(character);
    !text.is_empty() && !text.starts_with('.') && text.chars().all(is_allowed)
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.as_written)
    }
}

spelled_as_text!(Site);

impl PartialEq for Site {
    fn eq(&self, other: &Self) -> bool {
        self.ascii == other.ascii
    }
}

impl Eq for Site {}

impl PartialOrd for Site {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Site {
    fn cmp(&self, other: &Self) -> Ordering {
        self.ascii.cmp(&other.ascii)
    }
}

impl Hash for Site {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.ascii.hash(hasher);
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
    fn a_name_under_which_anyone_can_register_is_a_public_suffix() {
        let is_public_suffix = |given: &str| given.parse::<Site>().unwrap().is_public_suffix();
        for given in ["de", "co.uk", "*.com", ".ORG.", "github.io", "公司.cn", "рф", "kawasaki.jp", "example"]
        {
            assert!(is_public_suffix(given), "{given}");
        }
        for given in ["bbc.co.uk", "*.example.com", "me.github.io", "bücher.example", "192.0.2.1", "[::1]"] {
            assert!(!is_public_suffix(given), "{given}");
        }
    }

    #[test]
    fn both_spellings_of_an_international_name_are_one_site_and_each_is_shown_as_given() {
        let spellings = ["bücher.example", "xn--bcher-kva.example"];
        let sites = spellings.map(|spelling| spelling.parse::<Site>().unwrap());
        assert_eq!(sites[0], sites[1]);
        for (site, spelling) in sites.iter().zip(spellings) {
            assert_eq!(site.to_string(), spelling);
            assert!(site.covers("https://www.BÜCHER.example/a") && site.covers("XN--BCHER-KVA.example/a"));
            assert!(!site.covers("https://bucher.example/") && !site.covers("https://kochbücher.example/"));
        }
    }

    #[test]
    fn a_name_with_combining_marks_is_stored_in_ascii_form() {
        assert_eq!("bu\u{308}cher.example".parse::<Site>().unwrap().to_string(), "xn--bcher-kva.example");
    }

    #[test]
    fn a_name_that_a_browser_would_refuse_or_respell_covers_what_ends_in_it() {
        for (name, url) in [
            ("bücher.example", "http://zwei wörter.bücher.example:port/"),
            ("xn--ü.example", "www.xn--ü.example"),
            ("aא.example", "https://www.aא.example/"),
            ("example.7", "http://www.example.7/"),
            ("2.1", "http://192.0.2.1/"),
        ] {
            assert!(name.parse::<Site>().unwrap().covers(url), "{name}");
        }
    }
}
