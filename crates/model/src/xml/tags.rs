//! Start tags: attribute syntax, DTD types and defaults, and namespaces.

use std::borrow::Cow;
use std::cell::Cell;

use foldhash::HashSet;
use smallvec::SmallVec;

use super::chars::{self, QName, is_space};
use super::cursor::Cursor;
use super::dtd::{self, AttributeDefault, AttributeType, Dtd};
use super::scope::Scope;
use super::{Sink, entities};
use crate::error::excerpt;
use crate::{Error, Result, cancel, fallible, scan};

struct Attribute<'a> {
    name: QName<'a>,
    value: Cow<'a, str>,
}

impl Attribute<'_> {
    /// The prefix that this binds, if it is a namespace declaration.
    fn declares(&self) -> Option<&str> {
        match (self.name.prefix, self.name.local) {
            ("", "xmlns") => Some(""),
            ("xmlns", prefix) => Some(prefix),
            _ => None,
        }
    }
}

/// An attribute whose value is not yet normalised.
struct RawAttribute<'a> {
    name: QName<'a>,
    raw: &'a str,
}

type Attributes<'a> = SmallVec<[Attribute<'a>; 8]>;

/// A start tag as it is written.
#[derive(Default)]
pub(super) struct Tag<'a> {
    name: QName<'a>,
    attributes: SmallVec<[RawAttribute<'a>; 8]>,
    /// After an error, text that starts where the fault is.
    fault: Cell<&'a str>,
}

impl<'a> Tag<'a> {
    /// Reads from after the `<` to the `>`, the `/>` or the end of `text`, and gives the rest.
    #[inline(always)]
    pub fn parse(&mut self, text: &'a str) -> Result<&'a str> {
        let rest;
        (self.name, rest) = take_name(text)?;
        if ends_tag(rest) { Ok(rest) } else { self.parse_attributes(rest) }
    }

    /// After an error, the offset of the fault in `text`, which holds the tag. It is 0 if the tag as a whole is at
    /// fault.
    #[cold]
    pub fn fault_in(&self, text: &str) -> usize {
        let offset = self.fault.get().as_ptr().addr().wrapping_sub(text.as_ptr().addr());
        if offset <= text.len() { offset } else { 0 }
    }

    fn parse_attributes(&mut self, text: &'a str) -> Result<&'a str> {
        let mut cursor = Cursor::new(text, "a start tag");
        self.take_attributes(&mut cursor).inspect_err(|_| self.fault.set(cursor.rest))?;
        Ok(cursor.rest)
    }

    #[inline(always)]
    fn take_attributes(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        while !ends_tag(cursor.rest) {
            cursor.space()?;
            if ends_tag(cursor.rest) {
                break;
            }
            let name;
            (name, cursor.rest) = take_name(cursor.rest)?;
            cursor.skip_space();
            cursor.expect("=")?;
            cursor.skip_space();
            if self.attributes.spilled() {
                cancel::poll();
                fallible::reserve(|| self.attributes.try_reserve(1))?;
            }
            self.attributes.push(RawAttribute { name, raw: cursor.quoted()? });
        }
        Ok(())
    }

    #[inline(always)]
    pub fn open(&self, dtd: &Dtd, scope: &mut Scope, sink: &mut impl Sink) -> Result<()> {
        scope.open(self.name)?;
        if self.attributes.is_empty() && dtd.elements.is_empty() {
            sink.start(scope.element(self.name)?)?;
            return sink.end_attributes();
        }
        self.open_with_attributes(dtd, scope, sink)
    }

    fn open_with_attributes(&self, dtd: &Dtd, scope: &mut Scope, sink: &mut impl Sink) -> Result<()> {
        let mut attributes = Attributes::new();
        fallible::reserve(|| attributes.try_reserve(self.attributes.len()))?;
        let ticker = cancel::Ticker::default();
        for &RawAttribute { name, raw } in &self.attributes {
            ticker.tick();
            let mut value = Cow::Borrowed(raw);
            if entities::find_attribute_markup(raw).is_some() {
                value = Cow::Owned(String::new());
                let mut rest = raw;
                dtd.entities.attribute_value(&mut rest, value.to_mut()).inspect_err(|_| self.fault.set(rest))?;
            }
            attributes.push(Attribute { name, value });
        }
        apply_declarations(self.name, dtd, &mut attributes)?;
        for (index, attribute) in attributes.iter().enumerate() {
            if let Some(prefix) = attribute.declares() {
                ticker.tick();
                scope.bind(prefix, &attribute.value).inspect_err(|_| self.blame_attribute(index))?;
            }
        }
        if may_repeat(&attributes) {
            self.check_unique(&attributes, scope)?;
        }
        sink.start(scope.element(self.name)?)?;
        attributes.iter().enumerate().try_for_each(|(index, attribute)| {
            ticker.tick();
            let sent = match attribute.declares() {
                Some(prefix) => sink.namespace(prefix, &attribute.value),
                None => scope.attribute(attribute.name).and_then(|name| sink.attribute(name, &attribute.value)),
            };
            sent.inspect_err(|_| self.blame_attribute(index))
        })?;
        sink.end_attributes()
    }

    /// Points the error at attribute `index`, unless that is a default from the DTD and so is not written in the tag.
    #[cold]
    fn blame_attribute(&self, index: usize) {
        if let Some(RawAttribute { name, .. }) = self.attributes.get(index) {
            self.fault.set(name.whole);
        }
    }

    fn check_unique(&self, attributes: &Attributes, scope: &Scope) -> Result<()> {
        let mut keys = SmallVec::<[_; 8]>::new();
        fallible::reserve(|| keys.try_reserve(attributes.len()))?;
        for (index, attribute) in attributes.iter().enumerate() {
            // A declaration gets `None`, so that `xmlns:a` clashes with no ordinary attribute named `a`.
            let uri = match attribute.declares() {
                Some(_) => None,
                None => Some(scope.attribute(attribute.name).inspect_err(|_| self.blame_attribute(index))?.uri),
            };
            keys.push(((attribute.name.local.len(), attribute.name.local, uri), index));
        }
        keys.sort_unstable();
        let repeats = keys.windows(2).filter(|pair| pair[0].0 == pair[1].0).map(|pair| pair[1].1);
        let Some(first) = repeats.min() else { return Ok(()) };
        self.blame_attribute(first);
        Err(Error::malformed(format!("attribute \"{}\" is given twice", excerpt(attributes[first].name.whole))))
    }
}

#[inline(always)]
fn ends_tag(text: &str) -> bool {
    matches!(text.as_bytes(), [] | [b'>', ..] | [b'/', b'>', ..])
}

#[inline(always)]
fn take_name(text: &str) -> Result<(QName<'_>, &str)> {
    let ends_name = |c| is_space(c) || c == '=';
    let name = QName::starting(text);
    let rest = &text[name.whole.len()..];
    if name.whole.is_empty() || !ends_tag(rest) && !ends_name(rest.as_bytes()[0].into()) {
        return Err(chars::bad_name(text.split(ends_name).next().unwrap_or(text)));
    }
    Ok((name, rest))
}

/// A few attributes with different local names need no closer look.
#[inline]
fn may_repeat(attributes: &Attributes) -> bool {
    let local = |index: usize| attributes[index].name.local.as_bytes();
    attributes.spilled()
        || (1..attributes.len()).any(|this| (0..this).any(|other| scan::same(local(this), local(other))))
}

fn apply_declarations<'a>(element: QName, dtd: &'a Dtd, attributes: &mut Attributes<'a>) -> Result<()> {
    let Some(list) = dtd.elements.get(element.whole) else { return Ok(()) };
    for attribute in attributes.iter_mut() {
        if list.types.get(attribute.name.whole).is_some_and(|&kind| kind != AttributeType::Text) {
            fallible::check_room_if_large(attribute.value.len())?;
            attribute.value = dtd::normalize_tokenized(&attribute.value).into();
        }
    }
    if list.defaults.is_empty() {
        return Ok(());
    }
    let given: HashSet<&str> = attributes.iter().map(|attribute| attribute.name.whole).collect();
    for AttributeDefault { name, value } in list.defaults.iter().filter(|default| !given.contains(&*default.name)) {
        dtd.entities.charge(name.len() + value.len() + " =\"\"".len())?;
        attributes.push(Attribute { name: QName::starting(name), value: value.into() });
    }
    Ok(())
}
