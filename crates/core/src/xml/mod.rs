//! XML text: one reader and one writer, joined by the events of [`Sink`].

pub mod chars;
mod cursor;
mod declaration;
mod doctype;
mod dtd;
mod encoding;
mod entities;
mod input;
mod reader;
mod scope;
mod tags;
mod writer;

pub use declaration::declared_encoding;
pub use dtd::Dtd;
pub(crate) use dtd::as_tokens;
pub use input::Input;
pub use reader::{Expect, read};
pub use writer::{Length, Output, Repertoire, Writer};

use crate::Result;

pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
pub(crate) const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// A resolved name. An absent prefix or namespace is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Name<'a> {
    pub prefix: &'a str,
    pub local: &'a str,
    pub uri: &'a str,
}

impl Name<'_> {
    /// The name as the document writes it.
    pub fn qualified(&self) -> String {
        match self.prefix {
            "" => self.local.to_owned(),
            prefix => format!("{prefix}:{}", self.local),
        }
    }
}

/// Receives a document in order. An element's declarations and attributes come
/// straight after its `start`.
pub trait Sink {
    /// What is kept of the DOCTYPE, as markup.
    fn doctype(&mut self, markup: &str) -> Result<()>;
    fn start(&mut self, name: Name) -> Result<()>;
    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()>;
    fn attribute(&mut self, name: Name, value: &str) -> Result<()>;
    /// Consecutive calls are pieces of one text node.
    fn text(&mut self, text: &str) -> Result<()>;
    /// Text outside any element that was meant as content. Unlike literal white space, it stays beside a lone root.
    fn outer_text(&mut self, text: &str) -> Result<()> {
        self.text(text)
    }
    fn comment(&mut self, text: &str) -> Result<()>;
    fn instruction(&mut self, target: &str, data: &str) -> Result<()>;
    fn end(&mut self, name: Name) -> Result<()>;
}
