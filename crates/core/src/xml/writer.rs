//! The XML writer. What it prints reads back as the same events.

use super::{Name, Sink};
use crate::scan::{self, Word};
use crate::{Error, Result, limits};

/// Where the writer's text goes.
pub trait Output {
    fn put(&mut self, text: &str) -> Result<()>;

    /// Puts a name as a document writes it.
    fn put_name(&mut self, prefix: &str, local: &str) -> Result<()> {
        if !prefix.is_empty() {
            self.put(prefix)?;
            self.put(":")?;
        }
        self.put(local)
    }
}

impl Output for String {
    #[inline(always)]
    fn put(&mut self, text: &str) -> Result<()> {
        limits::append(self, text)
    }
}

/// Counts the text instead of keeping it.
#[derive(Default)]
pub struct Length(usize);

impl Output for Length {
    fn put(&mut self, text: &str) -> Result<()> {
        self.0 += text.len();
        if self.0 > limits::MAX_BYTES {
            return Err(limits::too_big("the text"));
        }
        Ok(())
    }
}

/// Says whether the encoding that the text is bound for has a character beyond ASCII.
pub type Repertoire<'a> = &'a dyn Fn(char) -> bool;

pub struct Writer<'a, O> {
    out: O,
    repertoire: Option<Repertoire<'a>>,
    /// A start tag still lacks its `>`.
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

    fn reference(&mut self, c: char) -> Result<()> {
        self.out.put(&format!("&#x{:X};", u32::from(c)))
    }

    #[inline]
    fn escaped<const ATTRIBUTE: bool>(&mut self, mut text: &str) -> Result<()> {
        let limited = self.repertoire.is_some();
        let special = |word: Word| {
            let spaces = if ATTRIBUTE { word.is_below(b' ') | word.is(b'"') } else { word.is(b'\r') };
            word.is(b'&') | word.is(b'<') | word.is(b'>') | spaces | if limited { word.is_not_ascii() } else { 0 }
        };
        loop {
            let Some(at) = scan::find(text.as_bytes(), special) else { return self.out.put(text) };
            let (plain, rest) = text.split_at(at);
            self.out.put(plain)?;
            let mut rest = rest.chars();
            match rest.next().unwrap_or_default() {
                '&' => self.out.put("&amp;"),
                '<' => self.out.put("&lt;"),
                '>' => self.out.put("&gt;"),
                '"' => self.out.put("&quot;"),
                c if !c.is_ascii() && self.repertoire.is_some_and(|has| has(c)) => {
                    self.out.put(c.encode_utf8(&mut [0; 4]))
                }
                c => self.reference(c),
            }?;
            text = rest.as_str();
        }
    }

    fn assignment(&mut self, name: Name, value: &str) -> Result<()> {
        self.out.put(" ")?;
        self.name(name)?;
        self.out.put("=\"")?;
        self.escaped::<true>(value)?;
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
        let (prefix, local) = if prefix.is_empty() { ("", "xmlns") } else { ("xmlns", prefix) };
        self.assignment(Name { prefix, local, uri: "" }, uri)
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
            self.reference('\u{FEFF}')?;
            text = rest;
        }
        self.begin_node()?;
        self.escaped::<false>(text)
    }

    fn outer_text(&mut self, text: &str) -> Result<()> {
        self.begin_node()?;
        text.chars().try_for_each(|c| self.reference(c))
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
