//! What a DTD declares, and what of it a value keeps.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::chars;
use super::entities::Entities;
use crate::{Result, fallible};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum AttributeType {
    Text,
    Tokens,
    Id,
}

/// The attributes declared for one element.
#[derive(Default)]
pub(super) struct AttributeList {
    pub types: BTreeMap<String, AttributeType>,
    pub defaults: Vec<AttributeDefault>,
}

pub(super) struct AttributeDefault {
    pub name: String,
    pub value: String,
}

#[derive(Default)]
pub(super) struct ExternalId<'a> {
    pub public: Option<&'a str>,
    pub system: Option<&'a str>,
}

#[derive(Default)]
pub struct Dtd {
    pub(super) entities: Entities,
    /// The replacement text of each parameter entity; `None` if it is external.
    pub(super) parameters: BTreeMap<String, Option<Rc<str>>>,
    pub(super) elements: BTreeMap<String, AttributeList>,
}

impl Dtd {
    /// Is the attribute declared as an ID? Both names are as the document writes them.
    pub fn is_id(&self, element: &str, attribute: &str) -> bool {
        self.elements.get(element).and_then(|list| list.types.get(attribute)) == Some(&AttributeType::Id)
    }

    pub(super) fn clear(&mut self) {
        self.entities.clear();
        self.parameters.clear();
        self.elements.clear();
    }

    /// The first declaration of an attribute binds.
    pub(super) fn declare_attribute(
        &mut self,
        element: &str,
        name: &str,
        kind: AttributeType,
        default: Option<String>,
    ) {
        let list = self.elements.entry(element.to_owned()).or_default();
        if !list.types.contains_key(name) {
            list.types.insert(name.to_owned(), kind);
            let normalized =
                |value: String| if kind == AttributeType::Text { value } else { normalize_tokenized(&value) };
            list.defaults
                .extend(default.map(|value| AttributeDefault { name: name.to_owned(), value: normalized(value) }));
        }
    }

    /// The DOCTYPE with only its name, identifiers and ID declarations.
    pub(super) fn kept_markup(&self, name: &str, id: &ExternalId) -> Result<String> {
        let mut out = format!("<!DOCTYPE {name}");
        if let Some(system) = id.system {
            match id.public {
                Some(public) => out.extend([" PUBLIC \"", public, "\" "]),
                None => out.push_str(" SYSTEM "),
            }
            let quote = if system.contains('"') { "'" } else { "\"" };
            out.extend([quote, system, quote]);
        }
        let mut has_ids = false;
        for (element, list) in &self.elements {
            for (attribute, _) in list.types.iter().filter(|(_, kind)| **kind == AttributeType::Id) {
                let opening = if std::mem::replace(&mut has_ids, true) { "" } else { " [" };
                for piece in [opening, "<!ATTLIST ", element, " ", attribute, " ID #IMPLIED>"] {
                    fallible::append(&mut out, piece)?;
                }
            }
        }
        fallible::append(&mut out, if has_ids { "]>" } else { ">" }).map(|()| out)
    }
}

/// The value of an attribute whose declared type is not CDATA.
pub fn normalize_tokenized(value: &str) -> String {
    chars::collapse(value, |c| c == ' ')
}
