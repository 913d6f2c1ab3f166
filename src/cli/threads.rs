//! The argument `--threads`, of the commands that work through files.

use std::num::NonZeroUsize;

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

#[derive(clap::Args)]
pub struct ThreadArgs {
    /// How many threads to work on; the output is the same for any [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl ThreadArgs {
    pub fn count(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        self.threads.map_or_else(cores, usize::from)
    }

    pub fn start_pool(&self) -> Result<ThreadPool, ThreadPoolBuildError> {
        // To rayon, 0 means one thread for each core.
        ThreadPoolBuilder::new().num_threads(self.threads.map_or(0, usize::from)).build()
    }
}
