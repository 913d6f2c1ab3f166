//! One shared copy of the hosts that the live pairs come from. A withdrawal finds a site's pairs by them.

use std::sync::Arc;

use hashbrown::HashSet;

use crate::record::host::ascii_form;

/// The hosts of a pair's two URLs, in ASCII form.
pub type PairHosts = Arc<[Box<str>; 2]>;

#[derive(Default)]
pub struct HostPool {
    shared: HashSet<PairHosts>,
    /// The pairs of a document come one after another, so the last answer is mostly the next one too.
    latest: Option<PairHosts>,
    /// At this size of the pool, hosts that no pair has any more are freed.
    next_cleanup_size: usize,
}

impl HostPool {
    /// Takes the hosts as the journal has them.
    pub fn share(&mut self, hosts_as_written: [&str; 2]) -> PairHosts {
        let hosts = hosts_as_written.map(ascii_form);
        if let Some(latest) = &self.latest
            && *latest[0] == *hosts[0]
            && *latest[1] == *hosts[1]
        {
            return latest.clone();
        }
        if self.shared.len() >= self.next_cleanup_size {
            self.shared.retain(|hosts| Arc::strong_count(hosts) > 1);
            self.next_cleanup_size = 2 * self.shared.len() + 64;
        }
        let shared_hosts = self.shared.get_or_insert(Arc::new(hosts.map(Box::from))).clone();
        self.latest = Some(shared_hosts.clone());
        shared_hosts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pool_frees_hosts_that_no_pair_has() {
        let mut pool = HostPool::default();
        let held = pool.share(["held.test", ""]);
        for number in 0..1000 {
            pool.share([&format!("{number}.test"), ""]);
        }
        assert!(pool.shared.len() < 100);
        assert!(Arc::ptr_eq(&held, &pool.share(["held.test", ""])));
    }
}
