//! A position in the text of a declaration, for the grammars that quick-xml
//! does not check.

use super::chars::{self, QName, is_space};
use crate::{Error, Result};

pub(super) struct Cursor<'a> {
    pub rest: &'a str,
    /// The construct being read, for messages.
    within: &'static str,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, within: &'static str) -> Self {
        Self { rest: text, within }
    }

    pub fn expected(&self, what: &str) -> Error {
        Error::malformed(format!("expected {what} in {}", self.within))
    }

    pub fn eat(&mut self, literal: &str) -> bool {
        self.rest.strip_prefix(literal).map(|rest| self.rest = rest).is_some()
    }

    pub fn expect(&mut self, literal: &str) -> Result<()> {
        if !self.eat(literal) {
            return Err(self.expected(&format!("\"{literal}\"")));
        }
        Ok(())
    }

    pub fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.rest.split_at(self.rest.find(|c| !keep(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    pub fn skip_space(&mut self) -> bool {
        !self.take_while(is_space).is_empty()
    }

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
        let (text, rest) = self.rest.split_once(end).ok_or_else(|| self.expected(&format!("a closing {end}")))?;
        self.rest = rest;
        Ok(text)
    }

    pub fn at_quote(&self) -> bool {
        self.rest.starts_with(['"', '\''])
    }

    pub fn quoted(&mut self) -> Result<&'a str> {
        match ["\"", "'"].into_iter().find(|quote| self.eat(quote)) {
            Some(quote) => self.until(quote),
            None => Err(self.expected("a quoted value")),
        }
    }
}
