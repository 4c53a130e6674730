//! The patterns and replacements of `matches` and `replace`.

use std::cell::RefCell;
use std::rc::Rc;

use regex_automata::Input;
use regex_automata::util::iter::Searcher;
use regex_automata::util::syntax;

use super::regex::Regex;
use crate::error::excerpt;
use crate::{Error, ErrorKind, Result, limits};

const MOST_RECENT: usize = 8;

thread_local! {
    /// Compiling costs far more than a match, and the next row usually has the same pattern.
    static RECENT: RefCell<Vec<(String, String, Rc<Regex>)>> = const { RefCell::new(Vec::new()) };
}

fn invalid(cause: String) -> Error {
    Error::new(ErrorKind::Argument, cause)
}

pub fn compiled(pattern: &str, flags: &str) -> Result<Rc<Regex>> {
    RECENT.with_borrow_mut(|recent| {
        if let Some((.., regex)) = recent.iter().find(|known| known.0 == pattern && known.1 == flags) {
            return Ok(regex.clone());
        }
        let regex = Rc::new(compile(pattern, flags)?);
        recent.truncate(MOST_RECENT - 1);
        recent.insert(0, (pattern.into(), flags.into(), regex.clone()));
        Ok(regex)
    })
}

fn compile(pattern: &str, flags: &str) -> Result<Regex> {
    if let Some(flag) = flags.chars().find(|flag| !"smix".contains(*flag)) {
        return Err(invalid(format!("{flag:?} is not a regular expression flag")));
    }
    let syntax = syntax::Config::new()
        .dot_matches_new_line(flags.contains('s'))
        .multi_line(flags.contains('m'))
        .case_insensitive(flags.contains('i'));
    Regex::new(translate(pattern, flags.contains('x')), syntax)
        .map_err(|why| invalid(format!("regular expression \"{}\" is not valid: {why}", excerpt(pattern))))
}

/// Respells what XML Schema's dialect and the crate's write differently.
fn translate(pattern: &str, drop_space: bool) -> String {
    let (mut out, mut classes) = (String::new(), 0usize);
    let mut chars = pattern.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '\\' => match chars.next() {
                Some('s') => out += r"[ \t\n\r]",
                Some('S') => out += r"[^ \t\n\r]",
                Some('w') => out += r"[^\p{P}\p{Z}\p{C}]",
                Some('W') => out += r"[\p{P}\p{Z}\p{C}]",
                Some('i') => out += r"[\p{L}_:]",
                Some('I') => out += r"[^\p{L}_:]",
                Some('c') => out += r"[\p{L}\p{M}\p{Nd}._:\x{B7}\-]",
                Some('C') => out += r"[^\p{L}\p{M}\p{Nd}._:\x{B7}\-]",
                next => out.extend(['\\'].into_iter().chain(next)),
            },
            '-' if classes > 0 && chars.peek() == Some(&'[') => out += "--",
            '&' | '~' if classes > 0 => out.extend(['\\', c]),
            ' ' | '\t' | '\n' | '\r' if drop_space && classes == 0 => {}
            _ => {
                classes = (classes + usize::from(c == '[')).saturating_sub(usize::from(c == ']'));
                out.push(c);
            }
        }
    }
    out
}

enum Piece<'a> {
    Text(&'a str),
    Group(usize),
}

pub fn replace(text: &str, regex: &Regex, replacement: &str) -> Result<String> {
    if regex.is_match("") {
        return Err(invalid("the pattern of replace() matches the empty string".into()));
    }
    let mut groups = regex.empty_groups();
    let pieces = parse_replacement(replacement, groups.group_info().all_group_len())?;
    let uses_groups = pieces.iter().any(|piece| matches!(piece, Piece::Group(1..)));
    let (mut out, mut copied, mut searcher) = (String::new(), 0, Searcher::new(Input::new(text)));
    while let Some(whole) = searcher.advance(|input| Ok(regex.find(input))) {
        if uses_groups {
            regex.find_groups(text, whole, &mut groups);
        }
        limits::append(&mut out, &text[copied..whole.start()])?;
        for piece in &pieces {
            limits::append(
                &mut out,
                match piece {
                    Piece::Text(text) => text,
                    Piece::Group(0) => &text[whole.range()],
                    Piece::Group(index) => groups.get_group(*index).map_or("", |group| &text[group.range()]),
                },
            )?;
        }
        copied = whole.end();
    }
    limits::append(&mut out, &text[copied..]).map(|()| out)
}

fn parse_replacement(mut text: &str, groups: usize) -> Result<Vec<Piece<'_>>> {
    let mut pieces = Vec::new();
    while let Some(at) = text.find(['\\', '$']) {
        pieces.push(Piece::Text(&text[..at]));
        let (piece, mut length) = match &text.as_bytes()[at..] {
            [b'\\', b'\\' | b'$', ..] => (Piece::Text(&text[at + 1..at + 2]), 2),
            [b'$', digit @ b'0'..=b'9', ..] => (Piece::Group(usize::from(digit - b'0')), 2),
            _ => {
                return Err(invalid(
                    "in a replacement, \"$\" needs a digit after it, and \"\\\" needs \"\\\" or \"$\"".into(),
                ));
            }
        };
        pieces.push(piece);
        // Further digits belong to the number while a group has it.
        while let (Some(Piece::Group(index)), Some(digit @ b'0'..=b'9')) =
            (pieces.last_mut(), text.as_bytes().get(at + length))
            && *index * 10 + usize::from(digit - b'0') < groups
        {
            (*index, length) = (*index * 10 + usize::from(digit - b'0'), length + 1);
        }
        text = &text[at + length..];
    }
    pieces.push(Piece::Text(text));
    Ok(pieces)
}
