//! Respells what XPath and the parser of `regex-syntax` write differently.

use std::str::Chars;

use super::flags::Flags;
use super::limits::{Limit, MOST_NAMED_GROUPS};
use crate::Result;
use crate::xml::chars::is_space;

/// What a backslash before a space does under the `x` flag.
#[derive(Clone, Copy, PartialEq)]
pub enum SpacedEscape {
    /// As XPath says, `\ s` is `\s`. This holds only where it gives one of XPath's escapes.
    Joins,
    KeepsSpace,
}

pub fn respell(pattern: &str, flags: Flags, spaced_escape: SpacedEscape) -> Result<String> {
    if flags.quoted {
        return Ok(regex_syntax::escape(pattern));
    }
    let drops_space = flags.drops_space;
    let mut speller =
        Speller { rest: pattern.chars(), out: String::new(), drops_space, spaced_escape, open_classes: 0 };
    while let Some(c) = speller.next() {
        match c {
            '\\' => speller.escape(),
            '[' => speller.open_class(),
            _ if speller.open_classes > 0 => speller.in_class(c),
            _ => speller.out.push(c),
        }
    }
    // The parser takes time quadratic in the number of named groups.
    let named_groups = speller.out.matches("?<").count() + speller.out.matches("?P<").count();
    if named_groups > MOST_NAMED_GROUPS { Err(Limit::NamedGroups.into()) } else { Ok(speller.out) }
}

struct Speller<'a> {
    rest: Chars<'a>,
    out: String,
    drops_space: bool,
    spaced_escape: SpacedEscape,
    open_classes: usize,
}

impl Speller<'_> {
    fn skips_space(&self) -> bool {
        self.drops_space && self.open_classes == 0
    }

    fn next(&mut self) -> Option<char> {
        let skips_space = self.skips_space();
        self.rest.find(|&c| !(skips_space && is_space(c)))
    }

    fn at(&self, text: &str) -> bool {
        self.rest.as_str().starts_with(text)
    }

    fn eat(&mut self, c: char) -> bool {
        self.rest.as_str().starts_with(c) && self.rest.next().is_some()
    }

    fn open_class(&mut self) {
        self.open_classes += 1;
        self.out.push('[');
        // To the parser, a bracket that comes first does not close the class.
        for first in ['^', ']'] {
            if self.eat(first) {
                self.out.push(first);
            }
        }
    }

    fn in_class(&mut self, c: char) {
        match c {
            '-' if self.eat('[') => {
                let is_subtraction = !self.out.ends_with('[') && !self.out.ends_with("[^");
                self.out += "--";
                self.open_class();
                // What XPath subtracts in `[a-z-[:alpha:]]` is not POSIX's class.
                let after_name = self.rest.as_str().get(1..).unwrap_or_default().trim_start_matches(char::is_lowercase);
                if is_subtraction && after_name.starts_with(":]]") && self.eat(':') {
                    self.out += r"\:";
                }
            }
            '-' if self.at("-[") => self.out += r"\-",
            '-' if self.eat('-') => self.out += "--",
            '-' if self.rest.as_str().strip_prefix('\\').is_some_and(|name| name.starts_with(is_xml_class)) => {
                self.out += r"\-";
            }
            '&' | '~' => self.out.extend(['\\', c]),
            _ => {
                self.open_classes -= usize::from(c == ']');
                self.out.push(c);
            }
        }
    }

    fn escape(&mut self) {
        let joins =
            self.skips_space() && self.spaced_escape == SpacedEscape::Joins && starts_escape(self.rest.as_str());
        let Some(name) = (if joins { self.next() } else { self.rest.next() }) else { return self.out.push('\\') };
        match name {
            'i' => self.out += r"\p{NameStartChar}",
            'I' => self.out += r"\P{NameStartChar}",
            'c' => self.out += r"\p{NameChar}",
            'C' => self.out += r"\P{NameChar}",
            _ => self.out.extend(['\\', name]),
        }
        if matches!(name, 'p' | 'P') && self.at("{") {
            while let Some(c) = self.next() {
                self.out.push(c);
                if c == '}' {
                    break;
                }
            }
        }
        // A class starts no range, so a hyphen after it stands for itself.
        let is_class = is_xml_class(name) || matches!(name, 'd' | 'D') || self.out.ends_with('}') && name != '}';
        if is_class && self.open_classes > 0 && !self.at("-[") && !self.at("--") && self.eat('-') {
            self.out += r"\-";
        }
    }
}

/// Is this the letter of a class that XML Schema defines in its own way?
fn is_xml_class(name: char) -> bool {
    "sSwWiIcC".contains(name)
}

/// Would a backslash before `text`, less its white space, be one of XPath's escapes?
fn starts_escape(text: &str) -> bool {
    let mut marks = text.chars().filter(|&c| !is_space(c));
    match marks.next() {
        Some('p' | 'P') => marks.next() == Some('{'),
        Some(name) => is_xml_class(name) || r"dDnrt\|.?*+(){}$-[]^".contains(name),
        None => false,
    }
}
