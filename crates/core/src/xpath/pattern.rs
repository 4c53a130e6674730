//! The patterns and replacements of `matches` and `replace`.

use std::cell::RefCell;
use std::rc::Rc;

use super::regex::{Flags, Matches, Regex};
use crate::host::Ticker;
use crate::{Error, ErrorKind, Result, limits};

const MOST_RECENT: usize = 8;
/// The newest pattern stays, whatever its size.
const MOST_RECENT_BYTES: usize = 16 << 20;

thread_local! {
    /// Compiling costs far more than a match, and the next row usually has the same pattern. The newest is first.
    static RECENT: RefCell<Vec<Rc<Regex>>> = const { RefCell::new(Vec::new()) };
}

fn invalid(cause: &str) -> Error {
    Error::new(ErrorKind::Argument, cause)
}

pub fn compiled(pattern: &str, flags: &str) -> Result<Rc<Regex>> {
    let flags = Flags::parse(flags)?;
    RECENT.with_borrow_mut(|recent| {
        if let Some(regex) = recent.iter().find(|regex| regex.is_compiled_from(pattern, flags)) {
            return Ok(regex.clone());
        }
        let regex = Rc::new(Regex::new(pattern, flags)?);
        let mut bytes = regex.bytes_held();
        recent.truncate(MOST_RECENT - 1);
        recent.retain(|older| {
            bytes += older.bytes_held();
            bytes <= MOST_RECENT_BYTES
        });
        recent.insert(0, regex.clone());
        Ok(regex)
    })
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
        limits::append(&mut out, &text[copied..whole.start])?;
        for piece in &pieces {
            ticker.tick();
            match piece {
                Piece::Text(text) => limits::append(&mut out, text)?,
                Piece::Group(group) => limits::append(&mut out, matches.group(*group))?,
            }
        }
        copied = whole.end;
    }
    limits::append(&mut out, &text[copied..]).map(|()| out)
}

fn parse_replacement(mut text: &str, groups: usize) -> Result<Vec<Piece<'_>>> {
    let mut pieces = Vec::new();
    let ticker = Ticker::default();
    while let Some(at) = text.find(['\\', '$']) {
        ticker.tick();
        limits::push(&mut pieces, Piece::Text(&text[..at]))?;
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
        limits::push(&mut pieces, piece)?;
        text = &text[at + length..];
    }
    limits::push(&mut pieces, Piece::Text(text)).map(|()| pieces)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_recent_patterns_are_bounded_in_bytes() {
        for count in 80_000..80_000 + MOST_RECENT {
            let regex = compiled(&format!("[ab]{{{count}}}"), "").unwrap();
            assert!(regex.bytes_held() > MOST_RECENT_BYTES / MOST_RECENT);
            assert!(RECENT.with_borrow(|recent| Rc::ptr_eq(&recent[0], &regex)));
        }
        let held: usize = RECENT.with_borrow(|recent| recent.iter().map(|regex| regex.bytes_held()).sum());
        assert!(held <= MOST_RECENT_BYTES);
    }
}
