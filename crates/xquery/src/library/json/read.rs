//! Parses JSON. The usual crates will not do, since XQuery needs escapes and numbers as they are written, lone
//! surrogates, and repeated keys.

use xmlb_model::cancel::{self, Ticker};
use xmlb_model::error::excerpt;
use xmlb_model::xml::chars;
use xmlb_model::{Error, ErrorKind, Result, fallible};

pub const MOST_NESTED: usize = 500;

pub enum Json<'j> {
    Null,
    Boolean(bool),
    Number(&'j str),
    String(Text<'j>),
    Array(Vec<Json<'j>>),
    Object(Vec<(Text<'j>, Json<'j>)>),
}

/// What stands between the quotes of a string.
#[derive(Clone, Copy)]
pub struct Text<'j>(pub &'j str);

/// The code and the length of the escape that starts `text`. A pair of surrogates is one.
pub fn escape(text: &str) -> Option<(u32, usize)> {
    let unit = |text: &str| {
        let digits =
            text.strip_prefix("\\u")?.get(..4).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
        u32::from_str_radix(digits, 16).ok()
    };
    let Some(first) = unit(text) else {
        let letter = "\"\\/bfnrt".find(text.strip_prefix('\\')?.chars().next()?)?;
        return Some((b"\"\\/\x08\x0C\n\r\t"[letter].into(), 2));
    };
    Some(match (first, unit(&text[6..])) {
        (0xD800..0xDC00, Some(second @ 0xDC00..0xE000)) => (0x10000 + ((first & 0x3FF) << 10 | second & 0x3FF), 12),
        _ => (first, 6),
    })
}

impl Text<'_> {
    /// Visits the code of each character, with how it is written.
    pub fn each(self, visit: &mut dyn FnMut(u32, &str) -> Result<()>) -> Result<()> {
        let mut rest = self.0;
        let ticker = Ticker::default();
        while let Some(c) = rest.chars().next() {
            ticker.tick();
            let Some((code, len)) = (if c == '\\' { escape(rest) } else { Some((c.into(), c.len_utf8())) }) else {
                return fail!("FOJS0007", "\"{}\" starts with a bad escape", excerpt(rest));
            };
            visit(code, &rest[..len])?;
            rest = &rest[len..];
        }
        Ok(())
    }
}

pub fn parse(text: &str) -> Result<Json<'_>> {
    let mut parser = Parser(text.strip_prefix('\u{FEFF}').unwrap_or(text));
    let json = parser.value(0)?;
    if chars::is_blank(parser.0.as_bytes()) { Ok(json) } else { Err(parser.unexpected()) }
}

pub fn check_depth(depth: usize) -> Result<()> {
    cancel::poll();
    if depth < MOST_NESTED {
        Ok(())
    } else {
        Err(Error::new(ErrorKind::TooDeep, format!("JSON is nested more than {MOST_NESTED} deep")))
    }
}

struct Parser<'j>(&'j str);

impl<'j> Parser<'j> {
    fn unexpected(&self) -> Error {
        let place = if self.0.is_empty() { "its end".into() } else { format!("\"{}\"", excerpt(self.0)) };
        Error::coded("FOJS0001", format!("the JSON is not valid at {place}"))
    }

    fn eat_raw(&mut self, token: &str) -> bool {
        self.0.strip_prefix(token).map(|rest| self.0 = rest).is_some()
    }

    fn eat(&mut self, token: &str) -> bool {
        self.0 = self.0.trim_start_matches(chars::is_space);
        self.eat_raw(token)
    }

    fn require(&self, holds: bool) -> Result<()> {
        if holds { Ok(()) } else { Err(self.unexpected()) }
    }

    fn expect(&mut self, token: &str) -> Result<()> {
        let comes = self.eat(token);
        self.require(comes)
    }

    fn list<T>(&mut self, end: &str, mut parse: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(end) {
            if !items.is_empty() {
                self.expect(",")?;
            }
            fallible::push(&mut items, parse(self)?)?;
        }
        Ok(items)
    }

    fn value(&mut self, depth: usize) -> Result<Json<'j>> {
        check_depth(depth)?;
        Ok(match () {
            _ if self.eat("null") => Json::Null,
            _ if self.eat("true") => Json::Boolean(true),
            _ if self.eat("false") => Json::Boolean(false),
            _ if self.eat("[") => Json::Array(self.list("]", |parser| parser.value(depth + 1))?),
            _ if self.eat("{") => Json::Object(self.list("}", |parser| {
                let key = parser.string()?;
                parser.expect(":")?;
                Ok((key, parser.value(depth + 1)?))
            })?),
            _ if self.0.starts_with('"') => Json::String(self.string()?),
            _ => Json::Number(self.number()?),
        })
    }

    fn string(&mut self) -> Result<Text<'j>> {
        self.expect("\"")?;
        let start = self.0;
        loop {
            self.0 = self.0.trim_start_matches(|c| c >= ' ' && c != '"' && c != '\\');
            let text = Text(&start[..start.len() - self.0.len()]);
            if self.eat_raw("\"") {
                return Ok(text);
            }
            self.0 = &self.0[escape(self.0).ok_or_else(|| self.unexpected())?.1..];
        }
    }

    fn digits(&mut self) -> Result<()> {
        self.require(self.0.starts_with(|c: char| c.is_ascii_digit()))?;
        self.0 = self.0.trim_start_matches(|c: char| c.is_ascii_digit());
        Ok(())
    }

    fn number(&mut self) -> Result<&'j str> {
        let start = self.0;
        self.eat_raw("-");
        if !self.eat_raw("0") {
            self.digits()?;
        }
        if self.eat_raw(".") {
            self.digits()?;
        }
        if self.eat_raw("e") || self.eat_raw("E") {
            _ = self.eat_raw("+") || self.eat_raw("-");
            self.digits()?;
        }
        Ok(&start[..start.len() - self.0.len()])
    }
}
