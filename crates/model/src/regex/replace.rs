//! Replacing the matches of a pattern.

use super::{Matches, Regex};
use crate::cancel::Ticker;
use crate::{Error, ErrorKind, Result, fallible};

fn invalid(cause: &str) -> Error {
    Error::new(ErrorKind::Argument, cause)
}

enum Piece<'a> {
    Text(&'a str),
    Group(usize),
}

pub fn replace(text: &str, regex: &Regex, replacement: &str) -> Result<String> {
    if regex.matches_empty() {
        return Err(invalid("the pattern of replace() matches the empty string"));
    }
    let pieces = if regex.flags().quoted {
        vec![Piece::Text(replacement)]
    } else {
        parse_replacement(replacement, regex.groups())?
    };
    let groups = pieces.iter().filter_map(|piece| if let Piece::Group(group) = piece { Some(*group) } else { None });
    let mut matches = Matches::new(regex, text, groups);
    let mut out = String::new();
    let mut copied = 0;
    let ticker = Ticker::default();
    while let Some(whole) = matches.next() {
        ticker.tick();
        fallible::append(&mut out, &text[copied..whole.start])?;
        for piece in &pieces {
            ticker.tick();
            match piece {
                Piece::Text(text) => fallible::append(&mut out, text)?,
                Piece::Group(group) => fallible::append(&mut out, matches.group(*group))?,
            }
        }
        copied = whole.end;
    }
    fallible::append(&mut out, &text[copied..]).map(|()| out)
}

fn parse_replacement(mut text: &str, groups: usize) -> Result<Vec<Piece<'_>>> {
    let mut pieces = Vec::new();
    let ticker = Ticker::default();
    while let Some(at) = text.find(['\\', '$']) {
        ticker.tick();
        fallible::push(&mut pieces, Piece::Text(&text[..at]))?;
        let (mut piece, mut length) = match &text.as_bytes()[at..] {
            [b'\\', b'\\' | b'$', ..] => (Piece::Text(&text[at + 1..at + 2]), 2),
            [b'$', digit @ b'0'..=b'9', ..] => (Piece::Group(usize::from(digit - b'0')), 2),
            _ => return Err(invalid(r#"in a replacement, "$" needs a digit after it, and "\" needs "\" or "$""#)),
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
