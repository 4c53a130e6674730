//! Indented text.

use xmlb_model::Result;
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Name, Repertoire, Sink, Writer};

use super::content::{self, Content};

/// Indents by two spaces. Mixed content and `xml:space="preserve"` are left alone, with all inside them.
pub fn pretty(document: &impl Tree, repertoire: Option<Repertoire>) -> Result<String> {
    let mut contents = content::survey(document)?.into_iter();
    let indented = vec![contents.next().is_some_and(Content::can_indent)];
    let mut indenter = Indenter { writer: Writer::new(String::new(), repertoire), contents, indented, started: false };
    document.replay_all(&mut indenter)?;
    Ok(indenter.writer.finish())
}

struct Indenter<'a> {
    writer: Writer<'a, String>,
    contents: std::vec::IntoIter<Content>,
    /// For the document node and each open element, whether its children get lines of their own.
    indented: Vec<bool>,
    started: bool,
}

impl Indenter<'_> {
    fn indenting(&self) -> bool {
        self.indented.last() == Some(&true)
    }

    fn line(&mut self, outdent: usize) -> Result<()> {
        if self.indenting() && std::mem::replace(&mut self.started, true) {
            self.writer.text("\n")?;
            self.writer.text(&"  ".repeat(self.indented.len() - 1 - outdent))?;
        }
        Ok(())
    }
}

impl Sink for Indenter<'_> {
    fn doctype(&mut self, markup: &str) -> Result<()> {
        self.line(0)?;
        self.writer.doctype(markup)
    }

    fn start(&mut self, name: Name) -> Result<()> {
        self.line(0)?;
        let can_indent = self.contents.next().is_some_and(Content::can_indent);
        self.indented.push(can_indent && self.indenting());
        self.writer.start(name)
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        self.writer.namespace(prefix, uri)
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        self.writer.attribute(name, value)
    }

    fn text(&mut self, text: &str) -> Result<()> {
        if self.indenting() { Ok(()) } else { self.writer.text(text) }
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.line(0)?;
        self.writer.comment(text)
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.line(0)?;
        self.writer.instruction(target, data)
    }

    fn end(&mut self, name: Name) -> Result<()> {
        self.line(1)?;
        self.indented.pop();
        self.writer.end(name)
    }
}
