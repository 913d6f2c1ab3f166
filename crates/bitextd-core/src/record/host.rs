//! The host of a URL, in two forms. It is stored *as written*, and compared in *ASCII form*, in which
//! `bücher.example` is `xn--bcher-kva.example`.
//!
//! The `url` crate parses the host, but is not given the whole URL. Crawls hold URLs that it rejects
//! (no scheme, a bad port, a space in a subdomain), and a ban has to catch those too.

use std::borrow::Cow;

use url::Host;

use super::output::Pair;
use crate::public_suffix::registered_domain;

/// The limit of the domain name system.
const MAX_HOST_BYTES: usize = 253;

/// The URL's host in ASCII form and lower case, without user, port or final dot. It is empty if the
/// URL has none.
pub fn host_of(url: &str) -> Cow<'_, str> {
    match host_as_written(url) {
        Cow::Borrowed(host) => ascii_form(host),
        Cow::Owned(host) => ascii_form(&host).into_owned().into(),
    }
}

/// The host that a pair comes from: that of its first URL in the order of the language pair.
pub fn host_of_pair(pair: &Pair) -> Cow<'_, str> {
    let (first_url, second_url) = pair.langs().order(pair.src_lang, &pair.src_url, &pair.tgt_url);
    host_of(first_url.as_deref().or(second_url.as_deref()).unwrap_or_default())
}

/// The domain that a pair comes from, without subdomains, of which one owner can have any number.
/// It is empty if the pair has no URL.
pub fn registered_domain_of(pair: &Pair) -> String {
    let host = host_of_pair(pair);
    registered_domain(&host).unwrap_or(&host).to_owned()
}

/// Like [`host_of`], but an international name keeps the spelling that the URL gives it.
pub fn host_as_written(url: &str) -> Cow<'_, str> {
    let (authority, _path) = authority_and_path(url);
    let host_and_port = authority.rsplit_once('@').map_or(authority, |(_user, rest)| rest);
    let is_bare_ipv6_address = host_and_port.ends_with(']');
    let host = match host_and_port.rsplit_once(':') {
        Some((host, _port)) if !is_bare_ipv6_address => host,
        _ => host_and_port,
    };
    let host = host.trim_end_matches('.');
    // The end of an overlong host is the part that a site can match.
    let excess_bytes = host.len().saturating_sub(MAX_HOST_BYTES + 1);
    let host = &host[host.ceil_char_boundary(excess_bytes)..];
    if host.chars().any(char::is_uppercase) { host.to_lowercase().into() } else { host.into() }
}

/// Drops the scheme, if the URL has one, and splits the rest where the path, query or fragment starts.
pub fn authority_and_path(url: &str) -> (&str, &str) {
    let url = url.trim();
    let path_start = |text: &str| text.find(['/', '\\', '?', '#']).unwrap_or(text.len());
    let (scheme, after_scheme) = url.split_at(path_start(url));
    let from_authority = match after_scheme.strip_prefix("//") {
        Some(rest) if scheme.is_empty() || scheme.ends_with(':') => rest,
        _ => url,
    };
    from_authority.split_at(path_start(from_authority))
}

/// Turns a host as written into the form in which hosts are compared.
///
/// Each label is converted by itself, and stays as it is if it is not valid. So a host that ends in a
/// site's name as written also does in ASCII form, whatever its other labels hold.
pub fn ascii_form(host: &str) -> Cow<'_, str> {
    let is_plain = |text: &str| text.is_ascii() && !text.contains('%');
    if is_plain(host) {
        return host.into();
    }
    let mut labels: Vec<Cow<str>> = Vec::new();
    for label in host.split('.') {
        if !is_plain(label)
            && let Ok(Host::Domain(ascii_label)) = Host::parse(label)
        {
            // An ideographic full stop has become a dot, and may be the final one.
            labels.push(ascii_label.trim_end_matches('.').to_owned().into());
        } else {
            labels.push(label.into());
        }
    }
    labels.join(".").into()
}

/// The host itself, and each domain above it.
pub fn domain_and_parents(host: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(host), |domain| domain.split_once('.').map(|(_label, parent)| parent))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Lang;

    #[test]
    fn a_valid_url_has_the_host_that_a_browser_finds() {
        for url in [
            "https://www.example.org/a",
            "HTTP://user:pw@Docs.EXAMPLE.org:8080/a?b#c",
            "https://example.org\\@other.test/",
            "http://192.0.2.1:80/",
            "http://[2001:db8::1]:80/",
            "https://BÜCHER.example/",
            "https://bu\u{308}cher.example/",
            "https://b%C3%BCcher.example/",
            "https://xn--bcher-kva.example/",
            "https://straße.example/",
            "https://例子。测试/",
            "https://ｅｘａｍｐｌｅ.org/",
            "https://www.مثال.example/",
        ] {
            assert_eq!(Some(&*host_of(url)), url::Url::parse(url).unwrap().host_str(), "{url}");
        }
    }

    #[test]
    fn a_url_that_is_not_valid_still_has_its_host() {
        for (url, host) in [
            ("bücher.example/a", "xn--bcher-kva.example"),
            ("example.org:8080/a", "example.org"),
            ("http://example.org:port/", "example.org"),
            ("http://zwei wörter.bücher.example/", "zwei wörter.xn--bcher-kva.example"),
            ("http://xn--.example.7/", "xn--.example.7"),
            ("/a/path", ""),
        ] {
            assert!(url::Url::parse(url).is_ok_and(|url| !url.has_host()) || url::Url::parse(url).is_err());
            assert_eq!(host_of(url), host);
        }
    }

    #[test]
    fn a_pair_comes_from_one_registered_domain_in_either_spelling() {
        for url in ["https://www.bücher.公司.cn/", "shop.xn--bcher-kva.xn--55qx5d.cn"] {
            let mut pair = Pair::new("doc".into(), Lang::DE, Lang::EN, "Buch".into(), "Book".into());
            pair.tgt_url = Some(url.into());
            assert_eq!(registered_domain_of(&pair), "xn--bcher-kva.xn--55qx5d.cn");
        }
    }
}
