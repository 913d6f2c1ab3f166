//! Feeds a page's tokens to the builder, and stops at the first that passes a limit.

use html5gum::{Emitter, Error, State, Tokenizer, naive_next_state};

use super::builder::LayoutBuilder;
use super::layout::Layout;
use super::start_tag::StartTag;
use crate::pages::settings::Settings;

/// The error names the limit that the page passes.
pub fn read_html(html: &str, settings: &Settings) -> Result<Layout, String> {
    let mut builder = LayoutBuilder::new();
    let sink = TokenSink {
        builder: &mut builder,
        settings,
        text: Vec::new(),
        tag: StartTag::default(),
        is_end_tag: false,
        last_start_name: Vec::new(),
        elements: 0,
        refusal: None,
    };
    let first_refusal = Tokenizer::new_with_emitter(html, sink).next();
    match first_refusal {
        Some(Ok(cause)) => Err(cause),
        _ => Ok(builder.finish()),
    }
}

/// Takes tokens piece by piece. The crate's own emitters also look for errors and copy every script, which
/// is most of their time. The methods that do work are kept out of line, or each of the tokeniser's many
/// states would be compiled with a copy of them.
struct TokenSink<'a> {
    builder: &'a mut LayoutBuilder,
    settings: &'a Settings,
    /// The text since the last tag.
    text: Vec<u8>,
    tag: StartTag,
    is_end_tag: bool,
    last_start_name: Vec<u8>,
    elements: usize,
    /// This is the only token that is ever given out.
    refusal: Option<String>,
}

impl TokenSink<'_> {
    #[inline(never)]
    fn flush_text(&mut self) {
        if !self.text.is_empty() {
            self.builder.text(&self.text);
            self.text.clear();
        }
    }

    #[inline(never)]
    fn begin_tag(&mut self, is_end_tag: bool) {
        self.tag.clear();
        self.is_end_tag = is_end_tag;
    }

    fn check_limits(&mut self) {
        let Settings { max_depth, max_elements, .. } = self.settings;
        if self.builder.depth() > *max_depth {
            self.refusal = Some(format!("the page is nested deeper than pages.max_depth, {max_depth}"));
        } else if self.elements > *max_elements {
            self.refusal =
                Some(format!("the page has more elements than pages.max_elements, {max_elements}"));
        }
    }
}

impl Emitter for TokenSink<'_> {
    type Token = String;

    fn pop_token(&mut self) -> Option<String> {
        self.refusal.take()
    }

    fn should_emit_errors(&mut self) -> bool {
        false
    }

    #[inline(never)]
    fn emit_string(&mut self, text: &[u8]) {
        if !matches!(&self.last_start_name[..], b"script" | b"style") {
            self.text.extend_from_slice(text);
        }
    }

    fn emit_eof(&mut self) {
        self.flush_text();
    }

    fn init_start_tag(&mut self) {
        self.begin_tag(false);
    }

    fn init_end_tag(&mut self) {
        self.begin_tag(true);
    }

    #[inline(never)]
    fn push_tag_name(&mut self, piece: &[u8]) {
        self.tag.name.extend_from_slice(piece);
    }

    #[inline(never)]
    fn init_attribute(&mut self) {
        self.tag.end_attribute();
    }

    #[inline(never)]
    fn push_attribute_name(&mut self, piece: &[u8]) {
        self.tag.attribute_name.extend_from_slice(piece);
    }

    #[inline(never)]
    fn push_attribute_value(&mut self, piece: &[u8]) {
        self.tag.attribute_value.extend_from_slice(piece);
    }

    fn set_self_closing(&mut self) {
        self.tag.is_self_closing = true;
    }

    #[inline(never)]
    fn emit_current_tag(&mut self) -> Option<State> {
        self.flush_text();
        self.last_start_name.clear();
        if self.is_end_tag {
            // A browser takes a stray `</p>` for a whole paragraph.
            self.elements += usize::from(self.tag.name == b"p" && self.builder.is_outside_paragraphs());
            self.builder.end(&self.tag.name);
        } else {
            self.elements += 1;
            self.tag.end_attribute();
            self.builder.start(&self.tag);
            // In XHTML `<script/>` is a whole element, so what follows it is markup again.
            if !self.tag.is_self_closing {
                self.last_start_name.extend_from_slice(&self.tag.name);
            }
        }
        self.check_limits();
        naive_next_state(&self.last_start_name)
    }

    #[inline(never)]
    fn current_is_appropriate_end_tag_token(&mut self) -> bool {
        self.is_end_tag && !self.tag.name.is_empty() && self.tag.name == self.last_start_name
    }

    // Errors, comments, the doctype and processing instructions are of no use here.
    fn set_last_start_tag(&mut self, _: Option<&[u8]>) {}
    fn emit_error(&mut self, _: Error) {}
    fn init_comment(&mut self) {}
    fn push_comment(&mut self, _: &[u8]) {}
    fn emit_current_comment(&mut self) {}
    fn init_doctype(&mut self) {}
    fn set_force_quirks(&mut self) {}
    fn push_doctype_name(&mut self, _: &[u8]) {}
    fn set_doctype_public_identifier(&mut self, _: &[u8]) {}
    fn set_doctype_system_identifier(&mut self, _: &[u8]) {}
    fn push_doctype_public_identifier(&mut self, _: &[u8]) {}
    fn push_doctype_system_identifier(&mut self, _: &[u8]) {}
    fn emit_current_doctype(&mut self) {}
    fn init_processing_instruction(&mut self) {}
    fn push_processing_instruction_target(&mut self, _: &[u8]) {}
    fn push_processing_instruction_data(&mut self, _: &[u8]) {}
    fn emit_current_processing_instruction(&mut self) {}
}
