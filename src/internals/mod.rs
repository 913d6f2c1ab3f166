//! What the benchmarks and the fuzzer reach into. It is there only under the feature `internals`,
//! is no part of the interface, and changes without notice.

pub mod formats;
pub mod scoring;
pub mod weighing;
