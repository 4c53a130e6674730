//! General entities, character references, and the budget for what they add.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use super::tolerance::Repair;
use super::{Tolerance, chars};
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

pub(super) struct Reference<'t> {
    pub name: &'t str,
    pub resolved: Resolved,
    pub len: usize,
}

impl Reference<'_> {
    /// An `&` that is only text.
    fn bare() -> Self {
        Self { name: "", resolved: Resolved::Text("&"), len: 1 }
    }
}

#[derive(Default)]
pub(super) struct Entities {
    declared: BTreeMap<String, Entity>,
    /// The DOCTYPE points to declarations that were not supplied.
    pub incomplete: bool,
    pub tolerance: Tolerance,
    allowance: u64,
    added: Cell<u64>,
    expanding: RefCell<Vec<*const u8>>,
    /// The address of the outermost reference that is being expanded.
    outermost: Cell<usize>,
    ticker: Ticker,
}

impl Entities {
    pub fn allow_for_input(&mut self, size: u64) {
        self.allowance = limits::expansion_allowed(size);
    }

    /// Forgets the declarations, but not what they have added.
    pub fn clear(&mut self) {
        self.declared.clear();
        self.expanding.take();
        self.incomplete = false;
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
        self.added.set(self.added.get() + bytes as u64);
        if self.added.get() > self.allowance {
            let cause = "entities and attribute defaults add more than 10 MB and 100 times the input";
            return Err(Error::new(ErrorKind::TooBig, cause));
        }
        Ok(())
    }

    pub fn enter(&self, name: &str, text: &Rc<str>) -> Result<()> {
        self.charge(text.len())?;
        let mut expanding = self.expanding.borrow_mut();
        if expanding.contains(&text.as_ptr()) {
            return Err(Error::malformed(format!("entity \"{}\" refers to itself", excerpt(name))));
        }
        if expanding.is_empty() {
            self.outermost.set(name.as_ptr().addr() - 1);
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

    /// Resolves the reference that starts `text`, and gives its length.
    pub fn resolve<'t>(&self, text: &'t str) -> Result<Reference<'t>> {
        let bare = || self.repair(Repair::BareAmpersand, text, bare_ampersand).map(|()| Reference::bare());
        let Some(name) = reference_name(text) else { return bare() };
        let whole = |resolved| Ok(Reference { name, resolved, len: name.len() + "&;".len() });
        let refuse = |why: &str| Error::malformed(format!("entity \"{}\" {why}", excerpt(name)));
        match name {
            "lt" => whole(Resolved::Text("<")),
            "gt" => whole(Resolved::Text(">")),
            "amp" => whole(Resolved::Text("&")),
            "apos" => whole(Resolved::Text("'")),
            "quot" => whole(Resolved::Text("\"")),
            _ if name.starts_with('#') => match character(name) {
                Ok(c) => whole(Resolved::Char(c)),
                Err(error) => self.repair_character(text, name, error),
            },
            _ => match self.declared.get(name) {
                Some(Entity::Internal(text)) => whole(Resolved::Markup(text.clone())),
                Some(Entity::External) => Err(refuse("is external, and external entities are never fetched")),
                Some(Entity::Unparsed) => Err(refuse("is unparsed and cannot be referred to")),
                Some(Entity::Barred) => Err(refuse("is declared outside a document that says it is standalone")),
                None if chars::check_ncname(name).is_err() => bare(),
                None => {
                    let hint = "Declare it in the DOCTYPE, or pass the text of the DTD as the argument dtd.";
                    let undeclared = || refuse("is not declared").with_hint(hint);
                    let characters = html_entity(name).ok_or_else(undeclared)?;
                    if !self.incomplete {
                        self.repair(Repair::HtmlEntity, text, undeclared)?;
                    }
                    whole(Resolved::Text(characters))
                }
            },
        }
    }

    /// `text` starts with the reference `name`, which is to no character that XML allows.
    #[cold]
    fn repair_character<'t>(&self, text: &'t str, name: &'t str, refusal: Error) -> Result<Reference<'t>> {
        let Some(code) = code_point(name) else {
            return self.repair(Repair::BareAmpersand, text, || refusal).map(|()| Reference::bare());
        };
        let len = name.len() + "&;".len();
        let pair = reference_name(&text[len..]).and_then(|second| {
            let units = [code, code_point(second)?].map(|unit| u16::try_from(unit).unwrap_or(0));
            let joined = char::decode_utf16(units).next()?.ok().filter(|&c| c > '\u{FFFF}')?;
            Some((Repair::SurrogatePair, joined, len + second.len() + "&;".len()))
        });
        let (repair, c, len) = pair.unwrap_or((Repair::ForbiddenCharacter, char::REPLACEMENT_CHARACTER, len));
        self.repair(repair, text, || refusal).map(|()| Reference { name, resolved: Resolved::Char(c), len })
    }

    fn repair(&self, repair: Repair, text: &str, refusal: impl FnOnce() -> Error) -> Result<()> {
        self.tolerance.permit(repair, refusal)?;
        let address = if self.expanding.borrow().is_empty() { text.as_ptr().addr() } else { self.outermost.get() };
        self.tolerance.count_at_address(repair, address);
        Ok(())
    }

    /// Appends the normalised value of an attribute written as `raw`. After an error, `raw` starts at the fault.
    pub fn attribute_value(&self, raw: &mut &str, out: &mut String) -> Result<()> {
        while let Some(at) = find_attribute_markup(raw) {
            self.ticker.tick();
            fallible::append(out, &raw[..at])?;
            *raw = &raw[at..];
            *raw = match raw.as_bytes()[0] {
                b'<' => return Err(Error::malformed("\"<\" is not allowed in an attribute value")),
                b'&' => &raw[self.append_reference(raw, out)?..],
                _ => fallible::append(out, " ").map(|()| &raw[1..])?,
            };
        }
        fallible::append(out, raw)
    }

    /// Gives the length of the reference that starts `raw`.
    fn append_reference(&self, raw: &str, out: &mut String) -> Result<usize> {
        let Reference { name, resolved, len } = self.resolve(raw)?;
        match resolved {
            Resolved::Char(c) => fallible::append(out, c.encode_utf8(&mut [0; 4]))?,
            Resolved::Text(text) => fallible::append(out, text)?,
            Resolved::Markup(text) => {
                self.enter(name, &text)?;
                self.attribute_value(&mut &*text, out)?;
                self.leave(&text);
            }
        }
        Ok(len)
    }
}

/// How much of `text`, after an `&`, could be the name or number of a reference.
fn name_len(text: &str) -> usize {
    let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || !byte.is_ascii() || b"#_-.:+".contains(byte);
    text.bytes().take_while(is_part).count()
}

/// What stands between the `&` that starts `text` and its `;`.
fn reference_name(text: &str) -> Option<&str> {
    let body = text.strip_prefix('&')?;
    let (name, rest) = body.split_at(name_len(body));
    rest.starts_with(';').then_some(name)
}

/// Could more text change the meaning of the reference that starts `text`? The next one counts too, since the two may be
/// a surrogate pair.
pub(super) fn may_go_on(text: &str) -> bool {
    let is_cut =
        |text: &str| text.is_empty() || text.strip_prefix('&').is_some_and(|body| name_len(body) == body.len());
    is_cut(text) || text.starts_with("&#") && reference_name(text).is_some_and(|name| is_cut(&text[name.len() + 2..]))
}

/// The first byte that keeps `raw` from being its own normalised value.
#[inline]
pub(super) fn find_attribute_markup(raw: &str) -> Option<usize> {
    scan::find(raw.as_bytes(), |word| word.is(b'&') | word.is(b'<') | word.is_below(b' '))
}

pub(super) fn bare_ampersand() -> Error {
    Error::malformed("\"&\" does not start a reference").with_hint("Write an ampersand as \"&amp;\".")
}

/// The number in a reference such as `#10` or `#xA`, or a high one if it has too many digits.
fn code_point(reference: &str) -> Option<u32> {
    let number = reference.strip_prefix('#')?;
    let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |digits| (digits, 16));
    let is_number = !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
    is_number.then(|| u32::from_str_radix(digits, radix).unwrap_or(u32::MAX))
}

pub(super) fn character(reference: &str) -> Result<char> {
    code_point(reference)
        .and_then(char::from_u32)
        .filter(|&c| chars::is_char(c))
        .ok_or_else(|| Error::malformed(format!("\"&{};\" is not a character that XML allows", excerpt(reference))))
}

fn html_entity(name: &str) -> Option<&'static str> {
    std::str::from_utf8(htmlize::ENTITIES.get(format!("&{name};").as_bytes())?).ok()
}
