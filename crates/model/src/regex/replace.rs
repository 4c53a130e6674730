//! Replacing the matches of a pattern.

use super::{Flags, Matches, Regex};
use crate::cancel::Ticker;
use crate::{Error, ErrorKind, Result, fallible};

pub const MATCHES_EMPTY: &str = "the pattern of replace() matches the empty string";
pub const MALFORMED: &str = r#"in a replacement, "$" needs a digit after it, and "\" needs "\" or "$""#;

fn invalid(cause: &str) -> Error {
    Error::new(ErrorKind::Argument, cause)
}

enum Piece<'a> {
    Text(&'a str),
    Group(usize),
}

pub struct Replacement<'a> {
    pieces: Vec<Piece<'a>>,
    ticker: Ticker,
}

impl<'a> Replacement<'a> {
    /// `flags` and `groups` are those of the pattern. The only invalid argument is a [`MALFORMED`] one.
    pub fn parse(text: &'a str, flags: Flags, groups: usize) -> Result<Self> {
        let mut pieces = if flags.quoted { vec![Piece::Text(text)] } else { parse_pieces(text, groups)? };
        // A group that the pattern lacks stands for nothing.
        pieces.retain(|piece| !matches!(piece, Piece::Group(group) if *group > groups));
        Ok(Self { pieces, ticker: Ticker::default() })
    }

    pub fn groups(&self) -> impl Iterator<Item = usize> {
        self.pieces.iter().filter_map(|piece| if let Piece::Group(group) = piece { Some(*group) } else { None })
    }

    /// Writes what replaces one match.
    pub fn append_to<'t>(&self, out: &mut String, text_of: impl Fn(usize) -> &'t str) -> Result<()> {
        for piece in &self.pieces {
            self.ticker.tick();
            match piece {
                Piece::Text(text) => fallible::append(out, text)?,
                Piece::Group(group) => fallible::append(out, text_of(*group))?,
            }
        }
        Ok(())
    }
}

pub fn replace(text: &str, regex: &Regex, replacement: &str) -> Result<String> {
    if regex.matches_empty() {
        return Err(invalid(MATCHES_EMPTY));
    }
    let replacement = Replacement::parse(replacement, regex.flags(), regex.groups())?;
    let mut matches = Matches::new(regex, text, replacement.groups());
    let mut out = String::new();
    let mut copied = 0;
    let ticker = Ticker::default();
    while let Some(whole) = matches.next() {
        ticker.tick();
        fallible::append(&mut out, &text[copied..whole.start])?;
        replacement.append_to(&mut out, |group| matches.group(group))?;
        copied = whole.end;
    }
    fallible::append(&mut out, &text[copied..]).map(|()| out)
}

fn parse_pieces(mut text: &str, groups: usize) -> Result<Vec<Piece<'_>>> {
    let mut pieces = Vec::new();
    let ticker = Ticker::default();
    while let Some(at) = text.find(['\\', '$']) {
        ticker.tick();
        fallible::push(&mut pieces, Piece::Text(&text[..at]))?;
        let (mut piece, mut length) = match &text.as_bytes()[at..] {
            [b'\\', b'\\' | b'$', ..] => (Piece::Text(&text[at + 1..at + 2]), 2),
            [b'$', digit @ b'0'..=b'9', ..] => (Piece::Group(usize::from(digit - b'0')), 2),
            _ => return Err(invalid(MALFORMED)),
        };
        // Further digits belong to the number while it is that of a group, or below ten.
        while let (Piece::Group(group), Some(digit @ b'0'..=b'9')) = (&mut piece, text.as_bytes().get(at + length))
            && let longer = *group * 10 + usize::from(digit - b'0')
            && longer <= groups.max(9)
        {
            *group = longer;
            length += 1;
        }
        fallible::push(&mut pieces, piece)?;
        text = &text[at + length..];
    }
    fallible::push(&mut pieces, Piece::Text(text)).map(|()| pieces)
}
