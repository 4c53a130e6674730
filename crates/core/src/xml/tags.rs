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
use crate::{Error, Result, host};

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

/// Opens the element whose tag holds `content` between its brackets.
pub(super) fn start(content: &str, dtd: &Dtd, scope: &mut Scope, sink: &mut impl Sink) -> Result<()> {
    let (name, rest) = take_name(content)?;
    scope.open(name)?;
    if rest.is_empty() && dtd.elements.is_empty() {
        return sink.start(scope.element(name)?);
    }
    let mut attributes = Attributes::new();
    parse_attributes(rest, dtd, &mut attributes)?;
    apply_declarations(name, dtd, &mut attributes)?;
    for attribute in &attributes {
        if let Some(prefix) = attribute.declares() {
            scope.bind(prefix, &attribute.value)?;
        }
    }
    if attributes.len() > 1 {
        check_unique(&attributes, scope)?;
    }
    sink.start(scope.element(name)?)?;
    attributes.iter().try_for_each(|attribute| match attribute.declares() {
        Some(prefix) => sink.namespace(prefix, &attribute.value),
        None => sink.attribute(scope.attribute(attribute.name)?, &attribute.value),
    })
}

#[inline]
fn take_name(text: &str) -> Result<(QName<'_>, &str)> {
    let ends_name = |c| is_space(c) || c == '=';
    let name = QName::starting(text);
    let rest = &text[name.whole.len()..];
    if name.whole.is_empty() || rest.starts_with(|c| !ends_name(c)) {
        return Err(chars::bad_name(text.split(ends_name).next().unwrap_or(text)));
    }
    Ok((name, rest))
}

fn parse_attributes<'a>(text: &'a str, dtd: &Dtd, attributes: &mut Attributes<'a>) -> Result<()> {
    let mut cursor = Cursor::new(text, "a start tag");
    while !cursor.rest.is_empty() {
        cursor.space()?;
        if cursor.rest.is_empty() {
            break;
        }
        let name;
        (name, cursor.rest) = take_name(cursor.rest)?;
        cursor.skip_space();
        cursor.expect("=")?;
        cursor.skip_space();
        let raw = cursor.quoted()?;
        let mut value = Cow::Borrowed(raw);
        if entities::find_attribute_markup(raw).is_some() {
            value = Cow::Owned(String::new());
            dtd.entities.attribute_value(raw, value.to_mut())?;
        }
        if attributes.spilled() {
            host::poll();
            attributes.try_reserve(1).map_err(|_| crate::limits::too_big("a start tag"))?;
        }
        attributes.push(Attribute { name, value });
    }
    Ok(())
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
