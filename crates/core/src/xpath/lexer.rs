//! The words and signs of a path. The parser asks for what it expects, which settles
//! whether `*` or `div` is a name or an operator.

use std::ops::Range;

use xmlb_model::error::{Position, excerpt};
use xmlb_model::xml::chars::{self, is_space};
use xmlb_model::{Error, ErrorKind, Result};

#[derive(Clone, Copy)]
pub struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
}

/// A name test as written. `None` stands for `*`.
pub enum WrittenName<'a> {
    Unprefixed(&'a str),
    Prefixed(Option<&'a str>, Option<&'a str>),
    Braced(&'a str, Option<&'a str>),
    Any,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, rest: text.trim_start_matches(is_space) }
    }

    pub fn error(&self, kind: ErrorKind, cause: impl Into<String>) -> Error {
        let offset = self.text[..self.offset()].chars().count() + 1;
        Error::new(kind, cause).at(Position::Path { offset })
    }

    pub fn expected(&self, what: &str) -> Error {
        let found =
            if self.at_end() { "the end of the path".to_owned() } else { format!("\"{}\"", excerpt(self.rest)) };
        self.error(ErrorKind::PathSyntax, format!("expected {what}, but found {found}"))
    }

    /// How many bytes have been read, with the white space after them.
    pub fn offset(&self) -> usize {
        self.text.len() - self.rest.len()
    }

    /// What has been read since offset `start`, without the white space after it.
    pub fn span_from(&self, start: usize) -> Range<usize> {
        start..start + self.text[start..self.offset()].trim_end_matches(is_space).len()
    }

    pub fn at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn at(&self, sign: &str) -> bool {
        self.rest.starts_with(sign)
    }

    pub fn at_step(&self) -> bool {
        self.rest.starts_with(['.', '@', '*']) || chars::ncname_len(self.rest) > 0
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start_matches(is_space);
        taken
    }

    pub fn eat(&mut self, sign: &str) -> bool {
        self.at(sign) && !self.take(sign.len()).is_empty()
    }

    pub fn expect(&mut self, sign: &str) -> Result<()> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("\"{sign}\""))) }
    }

    pub fn word(&mut self) -> Option<&'a str> {
        Some(self.take(chars::ncname_len(self.rest))).filter(|word| !word.is_empty())
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.at(word) && chars::ncname_len(self.rest) == word.len() && self.eat(word)
    }

    pub fn qualified_name(&mut self) -> Option<&'a str> {
        Some(self.take(chars::QName::starting(self.rest).whole.len())).filter(|name| !name.is_empty())
    }

    pub fn literal(&mut self) -> Result<Option<&'a str>> {
        let Some(quote) = self.rest.chars().next().filter(|c| matches!(c, '"' | '\'')) else { return Ok(None) };
        let length =
            self.rest[1..].find(quote).ok_or_else(|| self.error(ErrorKind::PathSyntax, "a string is not closed"))?;
        Ok(Some(&self.take(length + 2)[1..=length]))
    }

    pub fn number(&mut self) -> Option<f64> {
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
        let whole = digits(self.rest);
        let mut length = self.rest[whole..].strip_prefix('.').map_or(whole, |fraction| whole + 1 + digits(fraction));
        if let Some(exponent) = self.rest[length..].strip_prefix(['e', 'E']) {
            let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            if digits(unsigned) > 0 {
                length = self.rest.len() - unsigned.len() + digits(unsigned);
            }
        }
        let number = self.rest[..length].parse().ok()?;
        self.take(length);
        Some(number)
    }

    pub fn name_test(&mut self) -> Result<WrittenName<'a>> {
        // A name or `*`, and its length.
        let part = |text: &'a str| match chars::ncname_len(text) {
            0 => text.starts_with('*').then_some((None, 1)),
            length => Some((Some(&text[..length]), length)),
        };
        if let Some((uri, rest)) = self.rest.strip_prefix("Q{").and_then(|rest| rest.split_once('}')) {
            self.rest = rest;
            let (local, length) = part(rest).ok_or_else(|| self.expected("a name"))?;
            self.take(length);
            return Ok(WrittenName::Braced(uri, local));
        }
        let (first, length) = part(self.rest).ok_or_else(|| self.expected("a name or an expression"))?;
        let (name, length) = match self.rest[length..].strip_prefix(':').and_then(part) {
            Some((local, more)) if first.or(local).is_some() => {
                (WrittenName::Prefixed(first, local), length + 1 + more)
            }
            _ => (first.map_or(WrittenName::Any, WrittenName::Unprefixed), length),
        };
        self.take(length);
        Ok(name)
    }
}
