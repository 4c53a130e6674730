//! The parameters of serialization, from a query's options or from the second argument of `fn:serialize`.

use foldhash::{HashMap, HashSet};
use xmlb_model::atomic::{self, Atomic, Type};
use xmlb_model::error::excerpt;
use xmlb_model::tree::{Axis, Kind, NodeTest};
use xmlb_model::xml::{QualifiedName, chars};
use xmlb_model::{Error, Result};

use crate::data::{Item, Map, Node};
use crate::namespaces::{Namespaces, OUTPUT};
use crate::normalization::normalized;
use crate::types::{ItemType, SequenceType};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    Xml,
    Xhtml,
    Html,
    Text,
    Json,
    Adaptive,
}

#[derive(Clone)]
pub struct Parameters {
    pub(super) method: Option<Method>,
    pub(super) json_node_method: Method,
    pub(super) indents: bool,
    pub(super) omits_declaration: Option<bool>,
    pub(super) includes_content_type: bool,
    pub(super) escapes_uris: bool,
    pub(super) allows_duplicate_names: bool,
    pub(super) undeclares_prefixes: bool,
    pub(super) standalone: Option<bool>,
    pub(super) version: Option<String>,
    pub(super) html_version: Option<f64>,
    /// The result is always text. This is what it declares, and it decides which characters become references.
    pub(super) encoding: String,
    pub(super) last_character: char,
    pub(super) media_type: Option<String>,
    pub(super) doctype_system: Option<String>,
    pub(super) doctype_public: Option<String>,
    pub(super) separator: Option<String>,
    pub(super) normalization: Option<String>,
    pub(super) cdata_elements: Vec<QualifiedName>,
    pub(super) unindented_elements: Vec<QualifiedName>,
    pub(super) character_map: HashMap<char, String>,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            method: None,
            json_node_method: Method::Xml,
            indents: false,
            omits_declaration: None,
            includes_content_type: true,
            escapes_uris: true,
            allows_duplicate_names: false,
            undeclares_prefixes: false,
            standalone: None,
            version: None,
            html_version: None,
            encoding: "UTF-8".into(),
            last_character: char::MAX,
            media_type: None,
            doctype_system: None,
            doctype_public: None,
            separator: None,
            normalization: None,
            cdata_elements: Vec::new(),
            unindented_elements: Vec::new(),
            character_map: HashMap::default(),
        }
    }
}

const FLAGS: [&str; 8] = [
    "indent",
    "omit-xml-declaration",
    "include-content-type",
    "escape-uri-attributes",
    "allow-duplicate-names",
    "undeclare-prefixes",
    "byte-order-mark",
    "standalone",
];

fn method_named(name: &str) -> Option<Method> {
    use Method::*;
    let methods =
        [("xml", Xml), ("xhtml", Xhtml), ("html", Html), ("text", Text), ("json", Json), ("adaptive", Adaptive)];
    methods.into_iter().find(|(known, _)| *known == name.strip_prefix("Q{}").unwrap_or(name)).map(|(_, method)| method)
}

impl Parameters {
    pub(crate) fn adaptive() -> Self {
        Self { method: Some(Method::Adaptive), separator: Some(", ".into()), ..Self::default() }
    }

    /// False for a name that is not known.
    fn set(&mut self, name: &str, written: &str, namespaces: &Namespaces) -> Result<bool> {
        let value = chars::trim(written);
        let invalid = || Error::coded("SEPM0016", format!("\"{}\" is not a valid value for {name}", excerpt(written)));
        let flag = || {
            if let "yes" | "no" = value { Ok(value == "yes") } else { atomic::boolean(value).map_err(|_| invalid()) }
        };
        let unless_empty = || Some(written.to_owned()).filter(|text| !text.is_empty());
        let names = || {
            value
                .split_ascii_whitespace()
                .map(|name| namespaces.parse_name(name, Kind::Element).ok_or_else(invalid))
                .collect::<Result<_>>()
        };
        match name {
            "method" => self.method = Some(method_named(value).ok_or_else(invalid)?),
            "json-node-output-method" => {
                self.json_node_method = method_named(value)
                    .filter(|method| !matches!(method, Method::Json | Method::Adaptive))
                    .ok_or_else(invalid)?
            }
            "indent" => self.indents = flag()?,
            "omit-xml-declaration" => self.omits_declaration = Some(flag()?),
            "include-content-type" => self.includes_content_type = flag()?,
            "escape-uri-attributes" => self.escapes_uris = flag()?,
            "allow-duplicate-names" => self.allows_duplicate_names = flag()?,
            "undeclare-prefixes" => self.undeclares_prefixes = flag()?,
            "byte-order-mark" => _ = flag()?,
            "standalone" => self.standalone = (value != "omit").then(flag).transpose()?,
            "version" => self.version = Some(value.into()),
            "html-version" => self.html_version = Some(atomic::double(value).map_err(|_| invalid())?),
            "encoding" => {
                self.encoding = value.into();
                self.last_character = match &*value.to_ascii_uppercase() {
                    "UTF-8" | "UTF-16" | "UTF-16LE" | "UTF-16BE" => char::MAX,
                    "ISO-8859-1" => '\u{FF}',
                    "US-ASCII" | "ASCII" => '\u{7F}',
                    _ => return fail!("SESU0007", "output encoding \"{}\" is not supported", excerpt(value)),
                };
            }
            "media-type" => self.media_type = Some(value.into()),
            "doctype-system" if written.contains('"') && written.contains('\'') => return Err(invalid()),
            "doctype-system" => self.doctype_system = unless_empty(),
            "doctype-public"
                if written
                    .contains(|c: char| !c.is_ascii_alphanumeric() && !" \r\n-'()+,./:=?;!*#@$_%".contains(c)) =>
            {
                return Err(invalid());
            }
            "doctype-public" => self.doctype_public = unless_empty(),
            "item-separator" => self.separator = Some(written.into()),
            "normalization-form" if normalized("", value)?.is_none() => {
                return fail!("SESU0011", "normalization form \"{}\" is not supported", excerpt(value));
            }
            "normalization-form" => self.normalization = (value != "none").then(|| value.into()),
            "cdata-section-elements" => self.cdata_elements = names()?,
            "suppress-indentation" => self.unindented_elements = names()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(crate) fn set_option(&mut self, name: &str, value: &str, namespaces: &Namespaces) -> Result<()> {
        match self.set(name, value, namespaces)? {
            true => Ok(()),
            false if name == "parameter-document" => fail!("XQST0119", "a query cannot read a document of parameters"),
            false => fail!("XQST0109", "there is no output option \"{}\"", excerpt(name)),
        }
    }

    pub(super) fn omits_declaration(&self) -> bool {
        self.omits_declaration.unwrap_or(self.standalone.is_none())
    }

    /// Of those parameters that exclude each other.
    pub(super) fn check(&self) -> Result<()> {
        let is_xml = matches!(self.method, None | Some(Method::Xml | Method::Xhtml));
        match self.version.as_deref().unwrap_or("1.0") {
            _ if !is_xml => Ok(()),
            "1.0" if self.undeclares_prefixes => fail!("SEPM0010", "XML 1.0 cannot undeclare prefixes"),
            version
                if self.omits_declaration()
                    && (self.standalone.is_some() || version != "1.0" && self.doctype_system.is_some()) =>
            {
                fail!("SEPM0009", "these output options need an XML declaration, but omit-xml-declaration is yes")
            }
            "1.0" | "1.1" => Ok(()),
            version => fail!("SESU0013", "XML version \"{}\" is not supported", excerpt(version)),
        }
    }

    pub(crate) fn of_argument(argument: Option<&Item>) -> Result<Self> {
        let mut parameters = Self::default();
        match argument {
            None => {}
            Some(Item::Map(map)) => parameters.read_map(map)?,
            Some(Item::Node(node)) if QualifiedName::from(node.name()?).is(OUTPUT, "serialization-parameters") => {
                parameters.read_element(node).map_err(|error| {
                    if error.has_code("SEPM0016") { Error::coded("SEPM0017", error.cause()) } else { error }
                })?
            }
            Some(other) => return fail!("XPTY0004", "{} cannot hold the parameters of serialize()", other.describe()),
        }
        Ok(parameters)
    }

    fn read_map(&mut self, map: &Map) -> Result<()> {
        for (key, value) in map.entries()? {
            let Some(name) = key.as_str().filter(|_| !value.is_empty()) else { continue };
            let mut value = value.clone();
            let wanted = match name {
                "cdata-section-elements" | "suppress-indentation" => {
                    SequenceType { most: usize::MAX, ..SequenceType::one(Type::QName) }
                }
                "use-character-maps" => SequenceType {
                    item: ItemType::Map(Some((Type::String, SequenceType::one(Type::String).into()))),
                    least: 1,
                    most: 1,
                },
                "html-version" => SequenceType::one(Type::Decimal),
                _ if FLAGS.contains(&name) => SequenceType::one(Type::Boolean),
                _ if !Self::default().set(name, "", &Namespaces::default()).unwrap_or(true) => continue,
                _ => SequenceType::one(Type::String),
            };
            wanted.convert(&mut value, || format!("parameter \"{name}\""))?;
            if let Some(Item::Map(characters)) = value.only() {
                characters.entries()?.try_for_each(|(from, to)| {
                    self.map_character(&from.spelling()?, &to.one_atomic("")?.spelling()?).map(drop)
                })?;
                continue;
            }
            let spell = |value: Atomic| match &value {
                Atomic::QName(name) => Ok(format!("Q{{{}}}{}", name.uri, name.local)),
                _ => value.spelling().map(String::from),
            };
            self.set(name, &value.atomics().map(spell).collect::<Result<Vec<_>>>()?.join(" "), &Namespaces::default())?;
        }
        Ok(())
    }

    /// False if the character is mapped already.
    fn map_character(&mut self, from: &str, to: &str) -> Result<bool> {
        let c = from
            .parse()
            .map_err(|_| Error::coded("SEPM0016", format!("\"{}\" is not one character", excerpt(from))))?;
        Ok(self.character_map.insert(c, to.into()).is_none())
    }

    fn read_element(&mut self, element: &Node) -> Result<()> {
        let mut seen = HashSet::default();
        attributes(element, [])?;
        for child in element.select(Axis::Child, NodeTest::Element(Default::default()))? {
            let name = QualifiedName::from(child.name()?);
            if !seen.insert(name.clone()) {
                return fail!("SEPM0019", "parameter \"{name}\" is given twice");
            }
            if name.is(OUTPUT, "use-character-maps") {
                attributes(&child, [])?;
                for entry in child.select(Axis::Child, NodeTest::Element(Default::default()))? {
                    let [from, to] = attributes(&entry, ["character", "map-string"])?;
                    if !QualifiedName::from(entry.name()?).is(OUTPUT, "character-map") {
                        return fail!("SEPM0017", "use-character-maps can hold only character-map elements");
                    } else if !self.map_character(&from, &to)? {
                        return fail!("SEPM0018", "character \"{from}\" is mapped twice");
                    }
                }
            } else if *name.uri == *OUTPUT || name.uri.is_empty() {
                let mut namespaces = Namespaces::default();
                child.in_scope()?.iter().for_each(|(prefix, uri)| namespaces.bind(prefix, uri));
                let [value] = attributes(&child, ["value"])?;
                if name.uri.is_empty() || !self.set(&name.local, &value, &namespaces)? {
                    return fail!("SEPM0017", "there is no parameter \"{name}\"");
                }
            }
        }
        Ok(())
    }
}

/// Their values. The element must have these, and no others that are in no namespace.
fn attributes<const N: usize>(element: &Node, names: [&str; N]) -> Result<[String; N]> {
    let own = element.select(
        Axis::Attribute,
        NodeTest::Attribute(xmlb_model::tree::NameTest { uri: Some(String::new()), ..Default::default() }),
    )?;
    let values = names.iter().filter_map(|name| element.attribute("", name).transpose()).collect::<Result<Vec<_>>>()?;
    match values.try_into() {
        Ok(values) if own.len() == N => Ok(values),
        _ => fail!("SEPM0017", "element \"{}\" has the wrong attributes", excerpt(element.name()?.local)),
    }
}
