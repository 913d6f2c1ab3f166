//! Web and mail addresses differ where each side has one that the other lacks. A site's own version for
//! another language or country is the same address.

use std::ops::Range;

use super::finding::Spans;
use crate::language::Lang;
use crate::public_suffix::registered_domain;
use crate::score::filter::terms::SideTerms;
use crate::text::{self, TokenKind};

/// A word that ends in one of these is a site's name, even with no `www`.
const SURE_ENDINGS: [&str; 3] = [".com", ".org", ".net"];

struct Address {
    /// The registered name with no suffix: `shop` of `www.shop.co.uk`.
    site: String,
    /// The path of a page, or the part of a mail address before the `@`.
    place: String,
    /// The suffix, and any language that the address names.
    edition: String,
    span: Range<usize>,
}

impl Address {
    fn new(host: &str, place: &str, span: Range<usize>) -> Self {
        let host = host.to_lowercase();
        let domain = registered_domain(&host).unwrap_or(&host);
        let (site, suffix) = domain.split_once('.').unwrap_or((domain, ""));
        let labels = host[..host.len() - domain.len()].split('.');
        let is_language = |part: &&str| part.len() == 2 && (part.parse::<Lang>().is_ok() || *part == "cn");
        let place = place.trim_end_matches('/').to_lowercase();
        let parts = labels.chain(place.split(['/', '=', '.', '_', '-']));
        let edition = parts.filter(is_language).chain([suffix]).collect();
        Address { site: site.to_owned(), place, edition, span }
    }

    fn is_same_as(&self, other: &Address) -> bool {
        // Translators put the address of an example into their own language.
        let is_example = (self.site == "example") != (other.site == "example");
        let is_localised = self.edition != other.edition;
        is_example || (self.site == other.site && (self.place == other.place || is_localised))
    }
}

pub fn find(sides: &[SideTerms; 2]) -> Option<Spans> {
    let first = Some(addresses_in(&sides[0])).filter(|addresses| !addresses.is_empty())?;
    let found = [first, addresses_in(&sides[1])];
    let unshared = [0, 1].map(|side| {
        let is_unshared = |own: &&Address| !found[1 - side].iter().any(|other| own.is_same_as(other));
        Vec::from_iter(found[side].iter().filter(is_unshared).map(|own| own.span.clone()))
    });
    unshared.iter().all(|spans| !spans.is_empty()).then_some(unshared)
}

fn addresses_in(side: &SideTerms) -> Vec<Address> {
    let text = side.words.text();
    let mut addresses = Vec::new();
    for span in text::mail_addresses(text) {
        if let Some((name, host)) = text[span.clone()].split_once('@') {
            addresses.push(Address::new(host, name, span));
        }
    }
    for (token, written) in side.words.tokens().iter().zip(side.words.surfaces()) {
        let is_site_name =
            || SURE_ENDINGS.iter().any(|ending| written.ends_with(ending)) && !text.contains('@');
        if token.kind == TokenKind::Url || is_site_name() {
            let from_host = written.split_once("://").map_or(written, |(_, rest)| rest);
            let (host, path) = from_host.split_once('/').unwrap_or((from_host, ""));
            addresses.push(Address::new(host, path, token.span()));
        }
    }
    addresses
}
