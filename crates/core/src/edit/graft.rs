//! Copies a fragment without its DOCTYPE, and keeps it out of the default namespace where it lands.

use crate::Result;
use crate::xml::{Name, Sink};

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

    fn content(&mut self) -> Result<&mut S> {
        if std::mem::take(&mut self.must_undeclare) {
            self.out.namespace("", "")?;
        }
        Ok(self.out)
    }
}

impl<S: Sink> Sink for Graft<'_, S> {
    fn doctype(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn start(&mut self, name: Name) -> Result<()> {
        self.content()?.start(name)?;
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

    fn text(&mut self, text: &str) -> Result<()> {
        self.content()?.text(text)
    }

    fn outer_text(&mut self, text: &str) -> Result<()> {
        self.content()?.outer_text(text)
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.content()?.comment(text)
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.content()?.instruction(target, data)
    }

    fn end(&mut self, name: Name) -> Result<()> {
        self.depth -= 1;
        self.content()?.end(name)
    }
}
