//! Removes indentation.

use xmlb_model::Result;
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Name, Sink};

use crate::render::content::{self, Content};
use crate::value::Builder;

/// A value without the white space between markup. That of a leaf stays, and so does all that is inside mixed content or
/// under `xml:space="preserve"`.
pub fn space(document: &impl Tree) -> Result<Vec<u8>> {
    let contents = content::survey(document)?.into_iter();
    Builder::build(|out| {
        let mut stripper = Stripper { out, contents, open: Vec::new() };
        stripper.enter();
        document.replay_all(&mut stripper)
    })
}

#[derive(Clone, Copy, Default)]
struct Level {
    is_in_text: bool,
    preserves_space: bool,
    drops_text: bool,
}

struct Stripper<'a> {
    out: &'a mut Builder,
    contents: std::vec::IntoIter<Content>,
    /// For the document node and each open element.
    open: Vec<Level>,
}

impl Stripper<'_> {
    fn current(&self) -> Level {
        self.open.last().copied().unwrap_or_default()
    }

    fn enter(&mut self) {
        let content = self.contents.next().unwrap_or_default();
        let outer = self.current();
        let is_in_text = outer.is_in_text || content.has_text;
        let preserves_space = content.preserves_space.unwrap_or(outer.preserves_space);
        let drops_text = content.has_markup && !is_in_text && !preserves_space;
        self.open.push(Level { is_in_text, preserves_space, drops_text });
    }
}

impl Sink for Stripper<'_> {
    fn doctype(&mut self, markup: &str) -> Result<()> {
        self.out.doctype(markup)
    }

    fn start(&mut self, name: Name) -> Result<()> {
        self.enter();
        self.out.start(name)
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        self.out.namespace(prefix, uri)
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        self.out.attribute(name, value)
    }

    fn text(&mut self, text: &str) -> Result<()> {
        if self.current().drops_text { Ok(()) } else { self.out.text(text) }
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.out.comment(text)
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.out.instruction(target, data)
    }

    fn end(&mut self, name: Name) -> Result<()> {
        self.open.pop();
        self.out.end(name)
    }
}
