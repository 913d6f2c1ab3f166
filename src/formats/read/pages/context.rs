//! What every reader of pages is given.

use bitextd_core::pages::Settings;
use encoding_rs::Encoding;

use crate::console::Console;

#[derive(Clone)]
pub struct PageContext {
    pub settings: Settings,
    /// The encoding that the user has named for all pages.
    pub encoding: Option<&'static Encoding>,
    pub console: Console,
}
