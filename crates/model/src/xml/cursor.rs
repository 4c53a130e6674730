//! A position in the text of a declaration, for the grammars that quick-xml
//! does not check.

use super::chars::{self, QName, is_space};
use crate::cancel::Ticker;
use crate::{Error, Result, scan};

pub(super) struct Cursor<'a> {
    pub rest: &'a str,
    /// The construct being read, for messages.
    within: &'static str,
    /// Ticks in `take_while` and `until`, which the loops of the DTD's grammar call.
    pub ticker: Ticker,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, within: &'static str) -> Self {
        Self { rest: text, within, ticker: Ticker::default() }
    }

    pub fn expected(&self, what: &str) -> Error {
        Error::malformed(format!("expected {what} in {}", self.within))
    }

    #[inline(always)]
    pub fn eat(&mut self, literal: &str) -> bool {
        self.rest.strip_prefix(literal).map(|rest| self.rest = rest).is_some()
    }

    #[inline(always)]
    pub fn expect(&mut self, literal: &str) -> Result<()> {
        if !self.eat(literal) {
            return Err(self.expected(&format!("\"{literal}\"")));
        }
        Ok(())
    }

    pub fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        self.ticker.tick();
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !keep(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    #[inline(always)]
    pub fn skip_space(&mut self) -> bool {
        let length = self.rest.bytes().take_while(|&byte| is_space(byte.into())).count();
        self.rest = &self.rest[length..];
        length > 0
    }

    #[inline]
    pub fn space(&mut self) -> Result<()> {
        if !self.skip_space() {
            return Err(self.expected("white space"));
        }
        Ok(())
    }

    pub fn name_token(&mut self) -> Result<&'a str> {
        match self.take_while(|c| c == ':' || chars::is_name_char(c)) {
            "" => Err(self.expected("a name")),
            token => Ok(token),
        }
    }

    pub fn qname(&mut self) -> Result<&'a str> {
        Ok(QName::parse(self.name_token()?)?.whole)
    }

    pub fn ncname(&mut self) -> Result<&'a str> {
        let name = self.name_token()?;
        chars::check_ncname(name).map(|()| name)
    }

    /// The text before `end`, which is consumed too.
    pub fn until(&mut self, end: &str) -> Result<&'a str> {
        self.ticker.tick();
        let (text, rest) = self.rest.split_once(end).ok_or_else(|| self.expected(&format!("a closing {end}")))?;
        self.rest = rest;
        Ok(text)
    }

    pub fn at_quote(&self) -> bool {
        self.rest.starts_with(['"', '\''])
    }

    #[inline]
    pub fn quoted(&mut self) -> Result<&'a str> {
        match self.rest.bytes().next().filter(|quote| matches!(quote, b'"' | b'\'')) {
            Some(quote) => {
                self.rest = &self.rest[1..];
                let end = scan::find(self.rest.as_bytes(), |word| word.is(quote));
                let end = end.ok_or_else(|| self.expected(&format!("a closing {}", char::from(quote))))?;
                let text = &self.rest[..end];
                self.rest = &self.rest[end + 1..];
                Ok(text)
            }
            None => Err(self.expected("a quoted value")),
        }
    }
}
