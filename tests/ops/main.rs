//! What an operator sees of a real daemon: its routes, its dashboards, its page, and the report.

mod browser;
mod daemon;
mod deploy;
mod http;
mod process;
mod records;
mod report;
mod routes;
mod settings;
mod with_chromium;
mod with_prometheus;
