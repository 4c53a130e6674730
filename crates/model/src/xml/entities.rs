//! General entities, character references, and the budget for what they add.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use super::chars;
use crate::cancel::Ticker;
use crate::error::excerpt;
use crate::{Error, ErrorKind, Result, fallible, limits, scan};

pub(super) enum Entity {
    Internal(Rc<str>),
    External,
    Unparsed,
    /// Declared in the external subset of a standalone document.
    Barred,
}

pub(super) enum Resolved {
    Char(char),
    Text(&'static str),
    /// Replacement text, to be read between `enter` and `leave`.
    Markup(Rc<str>),
}

#[derive(Default)]
pub(super) struct Entities {
    declared: BTreeMap<String, Entity>,
    /// The DOCTYPE points to declarations that were not supplied.
    pub incomplete: bool,
    allowance: Cell<u64>,
    expanding: RefCell<Vec<*const u8>>,
    ticker: Ticker,
}

impl Entities {
    pub fn allow_for_input(&self, size: u64) {
        self.allowance.set(limits::expansion_allowed(size));
    }

    /// The first declaration of a name binds.
    pub fn declare(&mut self, name: &str, entity: Entity) {
        self.declared.entry(name.to_owned()).or_insert(entity);
    }

    pub fn names(&self) -> HashSet<String> {
        self.declared.keys().cloned().collect()
    }

    pub fn bar_all_but(&mut self, names: &HashSet<String>) {
        for (_, entity) in self.declared.iter_mut().filter(|(name, _)| !names.contains(*name)) {
            *entity = Entity::Barred;
        }
    }

    /// Counts text that the input does not itself contain.
    pub fn charge(&self, bytes: usize) -> Result<()> {
        self.ticker.tick();
        let left = self.allowance.get().checked_sub(bytes as u64).ok_or_else(|| {
            Error::new(ErrorKind::TooBig, "entities and attribute defaults add more than 10 MB and 100 times the input")
        })?;
        self.allowance.set(left);
        Ok(())
    }

    pub fn enter(&self, name: &str, text: &Rc<str>) -> Result<()> {
        self.charge(text.len())?;
        let mut expanding = self.expanding.borrow_mut();
        if expanding.contains(&text.as_ptr()) {
            return Err(Error::malformed(format!("entity \"{}\" refers to itself", excerpt(name))));
        }
        expanding.push(text.as_ptr());
        if expanding.len() > limits::MAX_ENTITY_NESTING {
            let cause = format!("entities are nested more than {} deep", limits::MAX_ENTITY_NESTING);
            return Err(Error::new(ErrorKind::TooDeep, cause));
        }
        Ok(())
    }

    pub fn leave(&self, text: &Rc<str>) {
        self.expanding.borrow_mut().retain(|&other| other != text.as_ptr());
    }

    /// Resolves what stands between `&` and `;`.
    pub fn resolve(&self, name: &str) -> Result<Resolved> {
        let refuse = |why: &str| Error::malformed(format!("entity \"{}\" {why}", excerpt(name)));
        Ok(match name {
            "lt" => Resolved::Text("<"),
            "gt" => Resolved::Text(">"),
            "amp" => Resolved::Text("&"),
            "apos" => Resolved::Text("'"),
            "quot" => Resolved::Text("\""),
            _ if name.starts_with('#') => Resolved::Char(character(name)?),
            _ => match self.declared.get(name) {
                Some(Entity::Internal(text)) => Resolved::Markup(text.clone()),
                Some(Entity::External) => return Err(refuse("is external, and external entities are never fetched")),
                Some(Entity::Unparsed) => return Err(refuse("is unparsed and cannot be referred to")),
                Some(Entity::Barred) => {
                    return Err(refuse("is declared outside a document that says it is standalone"));
                }
                None if chars::check_ncname(name).is_err() => return Err(bare_ampersand()),
                None => Resolved::Text(self.incomplete.then(|| html_entity(name)).flatten().ok_or_else(|| {
                    refuse("is not declared")
                        .with_hint("Declare it in the DOCTYPE, or pass the DTD as the second argument of xmlb_parse.")
                })?),
            },
        })
    }

    /// Appends the normalised value of an attribute written as `raw`. After an error, `raw` starts at the fault.
    pub fn attribute_value(&self, raw: &mut &str, out: &mut String) -> Result<()> {
        while let Some(at) = find_attribute_markup(raw) {
            self.ticker.tick();
            fallible::append(out, &raw[..at])?;
            *raw = &raw[at..];
            *raw = match raw.as_bytes()[0] {
                b'<' => return Err(Error::malformed("\"<\" is not allowed in an attribute value")),
                b'&' => {
                    let (name, rest) = raw[1..].split_once(';').ok_or_else(bare_ampersand)?;
                    self.append_reference(name, out)?;
                    rest
                }
                _ => fallible::append(out, " ").map(|()| &raw[1..])?,
            };
        }
        fallible::append(out, raw)
    }

    fn append_reference(&self, name: &str, out: &mut String) -> Result<()> {
        match self.resolve(name)? {
            Resolved::Char(c) => fallible::append(out, c.encode_utf8(&mut [0; 4])),
            Resolved::Text(text) => fallible::append(out, text),
            Resolved::Markup(text) => {
                self.enter(name, &text)?;
                self.attribute_value(&mut &*text, out)?;
                self.leave(&text);
                Ok(())
            }
        }
    }
}

/// The first byte that keeps `raw` from being its own normalised value.
#[inline]
pub(super) fn find_attribute_markup(raw: &str) -> Option<usize> {
    scan::find(raw.as_bytes(), |word| word.is(b'&') | word.is(b'<') | word.is_below(b' '))
}

pub(super) fn bare_ampersand() -> Error {
    Error::malformed("\"&\" does not start a reference").with_hint("Write an ampersand as \"&amp;\".")
}

/// The character of a reference such as `#10` or `#xA`.
pub(super) fn character(reference: &str) -> Result<char> {
    let (digits, radix) = reference.strip_prefix("#x").map_or((&reference[1..], 10), |digits| (digits, 16));
    u32::from_str_radix(digits, radix)
        .ok()
        .filter(|_| !digits.starts_with('+'))
        .and_then(char::from_u32)
        .filter(|&c| chars::is_char(c))
        .ok_or_else(|| Error::malformed(format!("\"&{};\" is not a character that XML allows", excerpt(reference))))
}

fn html_entity(name: &str) -> Option<&'static str> {
    std::str::from_utf8(htmlize::ENTITIES.get(format!("&{name};").as_bytes())?).ok()
}
