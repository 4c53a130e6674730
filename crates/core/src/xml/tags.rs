//! Start tags: attribute syntax, DTD types and defaults, and namespaces.

use std::borrow::Cow;

use foldhash::HashSet;
use smallvec::SmallVec;

use super::Sink;
use super::chars::{self, QName, is_space};
use super::cursor::Cursor;
use super::dtd::{self, AttributeType, Dtd};
use super::entities;
use super::scope::Scope;
use crate::error::excerpt;
use crate::{Error, Result, host, room, scan};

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

type Attributes<'a> = SmallVec<[Attribute<'a>; 8]>;

/// A start tag as it is written.
#[derive(Default)]
pub(super) struct Tag<'a> {
    name: QName<'a>,
    /// Names and values.
    attributes: SmallVec<[(QName<'a>, &'a str); 8]>,
}

impl<'a> Tag<'a> {
    /// Reads from after the `<` to the `>`, the `/>` or the end of `text`, and gives the rest.
    #[inline(always)]
    pub fn parse(&mut self, text: &'a str) -> Result<&'a str> {
        let rest;
        (self.name, rest) = take_name(text)?;
        if ends_tag(rest) { Ok(rest) } else { self.parse_attributes(rest) }
    }

    fn parse_attributes(&mut self, text: &'a str) -> Result<&'a str> {
        let mut cursor = Cursor::new(text, "a start tag");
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
                host::poll();
                room::reserve(|| self.attributes.try_reserve(1))?;
            }
            self.attributes.push((name, cursor.quoted()?));
        }
        Ok(cursor.rest)
    }

    #[inline(always)]
    pub fn open(&self, dtd: &Dtd, scope: &mut Scope, sink: &mut impl Sink) -> Result<()> {
        scope.open(self.name)?;
        if self.attributes.is_empty() && dtd.elements.is_empty() {
            return sink.start(scope.element(self.name)?);
        }
        self.open_with_attributes(dtd, scope, sink)
    }

    fn open_with_attributes(&self, dtd: &Dtd, scope: &mut Scope, sink: &mut impl Sink) -> Result<()> {
        let mut attributes = Attributes::new();
        room::reserve(|| attributes.try_reserve(self.attributes.len()))?;
        let ticker = host::Ticker::default();
        for &(name, raw) in &self.attributes {
            ticker.tick();
            let mut value = Cow::Borrowed(raw);
            if entities::find_attribute_markup(raw).is_some() {
                value = Cow::Owned(String::new());
                dtd.entities.attribute_value(raw, value.to_mut())?;
            }
            attributes.push(Attribute { name, value });
        }
        apply_declarations(self.name, dtd, &mut attributes)?;
        for attribute in &attributes {
            if let Some(prefix) = attribute.declares() {
                ticker.tick();
                scope.bind(prefix, &attribute.value)?;
            }
        }
        if may_repeat(&attributes) {
            check_unique(&attributes, scope)?;
        }
        sink.start(scope.element(self.name)?)?;
        attributes.iter().try_for_each(|attribute| {
            ticker.tick();
            match attribute.declares() {
                Some(prefix) => sink.namespace(prefix, &attribute.value),
                None => sink.attribute(scope.attribute(attribute.name)?, &attribute.value),
            }
        })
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
            attribute.value = dtd::as_tokens(&attribute.value).into();
        }
    }
    if list.defaults.is_empty() {
        return Ok(());
    }
    let given: HashSet<&str> = attributes.iter().map(|attribute| attribute.name.whole).collect();
    for (name, value) in list.defaults.iter().filter(|(name, _)| !given.contains(name.as_str())) {
        dtd.entities.charge(name.len() + value.len() + " =\"\"".len())?;
        attributes.push(Attribute { name: QName::starting(name), value: value.into() });
    }
    Ok(())
}

fn check_unique(attributes: &Attributes, scope: &Scope) -> Result<()> {
    let mut keys = SmallVec::<[_; 8]>::new();
    room::reserve(|| keys.try_reserve(attributes.len()))?;
    for attribute in attributes {
        // No namespace is empty and a declaration's at once, so `None` sets those apart.
        let uri = match attribute.declares() {
            Some(_) => None,
            None => Some(scope.attribute(attribute.name)?.uri),
        };
        keys.push(((attribute.name.local.len(), attribute.name.local, uri), attribute.name.whole));
    }
    keys.sort_unstable();
    match keys.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(pair) => Err(Error::malformed(format!("attribute \"{}\" is given twice", excerpt(pair[1].1)))),
        None => Ok(()),
    }
}
