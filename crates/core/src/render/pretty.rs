//! Indented text.

use xmlb_model::tree::Tree;
use xmlb_model::xml::{Name, Repertoire, Sink, Writer, chars};
use xmlb_model::{Result, fallible};

/// Indents by two spaces. Mixed content and `xml:space="preserve"` are left alone, with all inside them.
pub fn pretty(document: &impl Tree, repertoire: Option<Repertoire>) -> Result<String> {
    let mut survey = Survey { contents: vec![Content::default()], open: vec![0] };
    document.replay_all(&mut survey)?;
    let mut contents = survey.contents.into_iter();
    let indented = vec![contents.next().is_some_and(Content::can_indent)];
    let mut indenter = Indenter { writer: Writer::new(String::new(), repertoire), contents, indented, started: false };
    document.replay_all(&mut indenter)?;
    Ok(indenter.writer.finish())
}

#[derive(Clone, Copy, Default)]
struct Content {
    has_markup: bool,
    space_matters: bool,
}

impl Content {
    fn can_indent(self) -> bool {
        self.has_markup && !self.space_matters
    }
}

/// The first pass: the content of the document node, then of each element in order.
struct Survey {
    contents: Vec<Content>,
    open: Vec<usize>,
}

impl Survey {
    fn note(&mut self, has_markup: bool, space_matters: bool) -> Result<()> {
        let content = &mut self.contents[self.open[self.open.len() - 1]];
        content.has_markup |= has_markup;
        content.space_matters |= space_matters;
        Ok(())
    }
}

impl Sink for Survey {
    fn doctype(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn start(&mut self, _: Name) -> Result<()> {
        self.note(true, false)?;
        self.open.push(self.contents.len());
        fallible::push(&mut self.contents, Content::default())
    }

    fn namespace(&mut self, _: &str, _: &str) -> Result<()> {
        Ok(())
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        self.note(false, (name.prefix, name.local, value) == ("xml", "space", "preserve"))
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.note(false, !chars::is_blank(text.as_bytes()))
    }

    fn comment(&mut self, _: &str) -> Result<()> {
        self.note(true, false)
    }

    fn instruction(&mut self, _: &str, _: &str) -> Result<()> {
        self.note(true, false)
    }

    fn end(&mut self, _: Name) -> Result<()> {
        self.open.pop();
        Ok(())
    }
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
