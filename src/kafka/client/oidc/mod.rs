//! Logs in with OAUTHBEARER, by a token from an OpenID Connect server.
//!
//! librdkafka would do this itself if it were built with libcurl, which needs more than a C
//! toolchain. So the properties are librdkafka's, but are read here, and it is only handed the tokens.

mod endpoint;
mod settings;
mod source;
mod token;

pub use endpoint::NO_ANSWER;
pub use source::TokenSource;
