//! The XML writer. What it prints reads back as the same events.

use super::escape::{Escapes, put_reference};
use super::{Name, Output, Repertoire, Sink};
use crate::{Error, Result};

pub struct Writer<'a, O> {
    out: O,
    repertoire: Option<Repertoire<'a>>,
    /// The last start tag still lacks its `>`, since the element may turn out to be empty.
    in_tag: bool,
    started: bool,
}

impl<'a, O: Output> Writer<'a, O> {
    /// With no `repertoire`, every character can be written.
    pub fn new(out: O, repertoire: Option<Repertoire<'a>>) -> Self {
        Self { out, repertoire, in_tag: false, started: false }
    }

    pub fn finish(self) -> O {
        self.out
    }

    #[inline(always)]
    fn begin_node(&mut self) -> Result<()> {
        self.started = true;
        if std::mem::take(&mut self.in_tag) { self.out.put(">") } else { Ok(()) }
    }

    /// Writes text in a place where references are not recognised.
    #[inline(always)]
    fn verbatim(&mut self, text: &str, place: &str) -> Result<()> {
        if let Some(has) = self.repertoire {
            check_writable(text, place, has)?;
        }
        self.out.put(text)
    }

    #[inline(always)]
    fn name(&mut self, name: Name) -> Result<()> {
        if !name.prefix.is_empty() {
            self.verbatim(name.prefix, "a name")?;
            self.out.put(":")?;
        }
        self.verbatim(name.local, "a name")
    }

    fn assignment(&mut self, name: Name, value: &str) -> Result<()> {
        self.out.put(" ")?;
        self.name(name)?;
        self.out.put("=\"")?;
        Escapes::ATTRIBUTE.write(&mut self.out, value, self.repertoire)?;
        self.out.put("\"")
    }
}

fn check_writable(text: &str, place: &str, has: Repertoire) -> Result<()> {
    let Some(code) = text.chars().find(|&c| !c.is_ascii() && !has(c)).map(u32::from) else { return Ok(()) };
    Err(Error::malformed(format!("character U+{code:04X} in {place} cannot be written in this encoding"))
        .with_hint("Only text and attribute values can use character references. Use the UTF8 encoding."))
}

impl<O: Output> Sink for Writer<'_, O> {
    fn doctype(&mut self, markup: &str) -> Result<()> {
        self.begin_node()?;
        self.verbatim(markup, "the DOCTYPE")
    }

    #[inline]
    fn start(&mut self, name: Name) -> Result<()> {
        self.begin_node()?;
        self.in_tag = true;
        self.out.put("<")?;
        self.name(name)
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        self.assignment(Name::of_declaration(prefix), uri)
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        self.assignment(name, value)
    }

    fn text(&mut self, mut text: &str) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        // Written as itself, it would be read back as a byte order mark.
        if !self.started
            && let Some(rest) = text.strip_prefix('\u{FEFF}')
        {
            put_reference(&mut self.out, '\u{FEFF}')?;
            text = rest;
        }
        self.begin_node()?;
        Escapes::TEXT.write(&mut self.out, text, self.repertoire)
    }

    fn top_level_text(&mut self, text: &str) -> Result<()> {
        self.begin_node()?;
        text.chars().try_for_each(|c| put_reference(&mut self.out, c))
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.begin_node()?;
        self.out.put("<!--")?;
        self.verbatim(text, "a comment")?;
        self.out.put("-->")
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.begin_node()?;
        for piece in ["<?", target, if data.is_empty() { "" } else { " " }, data, "?>"] {
            self.verbatim(piece, "a processing instruction")?;
        }
        Ok(())
    }

    #[inline]
    fn end(&mut self, name: Name) -> Result<()> {
        if std::mem::take(&mut self.in_tag) {
            return self.out.put("/>");
        }
        self.out.put("</")?;
        self.name(name)?;
        self.out.put(">")
    }
}
