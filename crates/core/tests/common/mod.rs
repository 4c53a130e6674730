//! What the test programs share.

// Each test program uses its own part of this module.
#![allow(dead_code)]

pub mod dictionaries;
pub mod files;
pub mod generate;
pub mod gin;
pub mod pages;
mod shared_data;
pub mod work;

#[allow(unused_imports, reason = "each test uses some of this module")]
pub use shared_data::data;

use std::cell::Cell;
use std::rc::Rc;

use xmlb_core::value::{self, Document, Source};
use xmlb_core::xpath::{Path, Scalar};
use xmlb_model::xml::{Expect, Input};
use xmlb_model::{Error, Result};

pub const DOCUMENT: Expect = Expect::Document { dtd: None };

#[track_caller]
pub fn store(text: &str) -> Vec<u8> {
    value::parse(Input::text(text), Expect::Content).unwrap()
}

#[track_caller]
pub fn print(stored: &[u8]) -> String {
    Document::open(stored).unwrap().to_xml(None).unwrap()
}

/// Stores a file's bytes and prints the value.
pub fn reprint(bytes: &[u8]) -> Result<String> {
    value::parse(Input::bytes(bytes), DOCUMENT).map(|stored| print(&stored))
}

#[track_caller]
pub fn refusal(text: &str) -> Error {
    value::parse(Input::text(text), Expect::Content).map(drop).expect_err(&xmlb_model::error::excerpt(text))
}

#[track_caller]
pub fn first_text(stored: &[u8], path: &str) -> Option<String> {
    let document = Document::open(stored).unwrap();
    Path::compile(path).unwrap().first_text(&document, &[]).unwrap().map(String::from)
}

/// As `edit::set`, with no ear for advice.
pub fn set(document: &Document, path: &Path, vars: &[Scalar], text: &str) -> Result<Option<Vec<u8>>> {
    xmlb_core::edit::set(document, path, vars, text, drop)
}

/// Reads with the independent parser.
#[track_caller]
pub fn reference(text: &str) -> roxmltree::Document<'_> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    roxmltree::Document::parse_with_options(text, options).unwrap()
}

/// As `assert_eq!`, but shows only where long texts part.
#[track_caller]
pub fn assert_same(found: &str, expected: &str, context: &str) {
    if found != expected {
        let at = found.chars().zip(expected.chars()).take_while(|(a, b)| a == b).count();
        let near = |text: &str| text.chars().skip(at.saturating_sub(60)).take(160).collect::<String>();
        panic!("{context}: at character {at}\n   found {:?}\nexpected {:?}", near(found), near(expected));
    }
}

/// Counts what is read, as a toasted value would fetch it.
pub struct Counted {
    stored: Vec<u8>,
    read: Cell<usize>,
}

impl Counted {
    pub fn new(stored: Vec<u8>) -> Rc<Self> {
        Rc::new(Self { stored, read: Cell::new(0) })
    }

    pub fn share_read(&self) -> f64 {
        self.read.get() as f64 / self.stored.len() as f64
    }
}

impl Source for Counted {
    fn size(&self) -> usize {
        self.stored.len()
    }

    fn read(&self, offset: usize, len: usize) -> Result<Vec<u8>> {
        self.read.set(self.read.get() + len);
        Ok(self.stored[offset..offset + len].to_vec())
    }
}
