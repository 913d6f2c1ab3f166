//! The Public Suffix List, which says where in a host's name the registered domain starts.
//!
//! The list is code that `psl` has inlined into every caller, and takes long to compile. So it has this one caller.

/// The suffix under which a host is registered, such as `co.uk`, and whether the list has it. The last label
/// stands in for one that it has not.
#[inline(never)]
fn suffix_of(host: &str) -> Option<(usize, bool)> {
    psl::suffix(host.as_bytes()).map(|suffix| (suffix.as_bytes().len(), suffix.is_known()))
}

/// The suffix and the label before it. A bare suffix has none, and nor has a numeric address.
pub fn registered_domain(host: &str) -> Option<&str> {
    if host.parse::<std::net::Ipv4Addr>().is_ok() {
        return None;
    }
    let (suffix_bytes, _) = suffix_of(host)?;
    let before = host.get(..host.len() - suffix_bytes)?.strip_suffix('.')?;
    let label = before.rsplit('.').next().filter(|label| !label.is_empty())?;
    Some(&host[before.len() - label.len()..])
}

/// Whether a name ends in a suffix that the list has, such as `org`.
pub fn has_known_suffix(host: &str) -> bool {
    suffix_of(host).is_some_and(|(_, is_known)| is_known)
}

/// Whether a name is a suffix, and nothing more.
pub fn is_suffix(name: &str) -> bool {
    suffix_of(name).is_some_and(|(suffix_bytes, _)| suffix_bytes == name.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_name_under_a_suffix_has_a_registered_domain() {
        let hosts = ["shop.example.co.uk", "co.uk", "192.0.2.7"];
        assert_eq!(hosts.map(registered_domain), [Some("example.co.uk"), None, None]);
    }
}
