//! HTTP: the metrics, the health routes and the status page.

mod server;

pub use server::{Settings, serve};
