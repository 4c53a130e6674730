//! Reads tokens on demand, since only the parser knows whether `*` or `div` is an operator.

use super::ast::{Comparison, Op};
use super::number;
use crate::error::{Position, excerpt};
use crate::xml::chars::{is_space, ncname_len};
use crate::{Error, ErrorKind, Result};

/// With their precedence. A token comes before any that is its prefix.
const OPERATORS: [(&str, Op, u8); 14] = [
    ("or", Op::Or, 0),
    ("and", Op::And, 1),
    ("=", Op::Compare(Comparison::Eq), 2),
    ("!=", Op::Compare(Comparison::Ne), 2),
    ("<=", Op::Compare(Comparison::Le), 3),
    ("<", Op::Compare(Comparison::Lt), 3),
    (">=", Op::Compare(Comparison::Ge), 3),
    (">", Op::Compare(Comparison::Gt), 3),
    ("+", Op::Add, 4),
    ("-", Op::Subtract, 4),
    ("*", Op::Multiply, 5),
    ("div", Op::Divide, 5),
    ("mod", Op::Modulo, 5),
    ("|", Op::Union, UNION),
];
/// The one operator that binds tighter than unary minus.
pub(super) const UNION: u8 = 6;

/// Copied to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    text: &'a str,
    /// Never starts with white space.
    pub rest: &'a str,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, rest: text.trim_start_matches(is_space) }
    }

    pub fn take(&mut self, length: usize) -> &'a str {
        let (token, rest) = self.rest.split_at(length);
        self.rest = rest.trim_start_matches(is_space);
        token
    }

    /// A word matches only a whole name.
    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.rest.starts_with(token) && (ncname_len(token) == 0 || ncname_len(self.rest) == token.len());
        if found {
            self.take(token.len());
        }
        found
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("\"{token}\""))) }
    }

    /// A name with an optional prefix, or empty. With `wild`, either part may be `*`.
    pub fn name(&mut self, wild: bool) -> &'a str {
        let part = |text: &str| if wild && text.starts_with('*') { 1 } else { ncname_len(text) };
        let first = part(self.rest);
        match self.rest[first..].strip_prefix(':').map(part) {
            Some(second) if first > 0 && second > 0 => self.take(first + 1 + second),
            _ => self.take(first),
        }
    }

    pub fn literal(&mut self) -> Result<&'a str> {
        let Some(quote @ ('"' | '\'')) = self.rest.chars().next() else { return Err(self.expected("a string")) };
        let length = self.rest[1..].find(quote).ok_or_else(|| self.syntax("the string is not closed"))?;
        Ok(&self.take(length + 2)[1..=length])
    }

    pub fn number(&mut self) -> Option<f64> {
        self.take(number::length(self.rest)).parse().ok()
    }

    /// Takes the next operator if it has at least this precedence.
    pub fn operator(&mut self, lowest: u8) -> Option<(Op, u8)> {
        OPERATORS
            .iter()
            .find(|(token, _, level)| *level >= lowest && self.eat(token))
            .map(|&(_, op, level)| (op, level))
    }

    pub fn error(&self, kind: ErrorKind, cause: impl Into<String>) -> Error {
        let offset = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        Error::new(kind, cause).at(Position::Path { offset })
    }

    pub fn syntax(&self, cause: impl Into<String>) -> Error {
        self.error(ErrorKind::PathSyntax, cause)
    }

    pub fn expected(&self, what: &str) -> Error {
        self.syntax(match self.rest {
            "" => format!("expected {what}, but the path ends"),
            rest => format!("expected {what}, but found \"{}\"", excerpt(rest)),
        })
    }
}
