//! Copies a fragment without its DOCTYPE, and keeps it out of the default namespace where it lands.

use xmlb_model::Result;
use xmlb_model::xml::{Name, Sink};

pub struct Graft<'a, S> {
    out: &'a mut S,
    under_default: bool,
    depth: usize,
    /// The open start tag needs `xmlns=""`, unless it declares a default of its own.
    must_undeclare: bool,
}

impl<'a, S: Sink> Graft<'a, S> {
    pub fn new(out: &'a mut S, under_default: bool) -> Self {
        Self { out, under_default, depth: 0, must_undeclare: false }
    }
}

impl<S: Sink> Sink for Graft<'_, S> {
    fn doctype(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn start(&mut self, name: Name) -> Result<()> {
        self.out.start(name)?;
        self.must_undeclare = self.depth == 0 && self.under_default;
        self.depth += 1;
        Ok(())
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        self.must_undeclare &= !prefix.is_empty();
        self.out.namespace(prefix, uri)
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        self.out.attribute(name, value)
    }

    fn end_attributes(&mut self) -> Result<()> {
        if std::mem::take(&mut self.must_undeclare) {
            self.out.namespace("", "")?;
        }
        self.out.end_attributes()
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.out.text(text)
    }

    fn top_level_text(&mut self, text: &str) -> Result<()> {
        self.out.top_level_text(text)
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.out.comment(text)
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.out.instruction(target, data)
    }

    fn end(&mut self, name: Name) -> Result<()> {
        self.depth -= 1;
        self.out.end(name)
    }
}
