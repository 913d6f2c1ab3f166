//! The real daemon on librdkafka's mock cluster, with a feeder and a consumer of its own.

mod broker;
mod feeder;
mod outputs;
mod sample;

pub use feeder::Demo;
pub use outputs::DemoOutcome;
pub use sample::{sample_pages, sample_records};
