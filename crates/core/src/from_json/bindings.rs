//! The namespaces that the keys of a JSON object may use.

use std::collections::BTreeMap;

use xmlb_model::cancel::Ticker;
use xmlb_model::error::excerpt;
use xmlb_model::xml::chars::{self, QName};
use xmlb_model::xml::{Name, Sink, XML_NAMESPACE, XMLNS_NAMESPACE};
use xmlb_model::{Error, ErrorKind, Result};

use super::flat::{Json, Value};

/// The URI of each prefix. That of the default namespace is empty.
pub struct Bindings<'j>(BTreeMap<&'j str, &'j str>);

impl<'j> Bindings<'j> {
    pub fn new(json: &'j Json) -> Result<Self> {
        if !matches!(json.entry(0).value, Value::Object) {
            return Err(Error::new(ErrorKind::Argument, "argument \"namespaces\" must be a JSON object"));
        }
        let mut uris = BTreeMap::new();
        let ticker = Ticker::default();
        for entry in json.inside(0).map(|index| json.entry(index)) {
            ticker.tick();
            let prefix = &*entry.key;
            let refuse = |why: &str| {
                Error::new(ErrorKind::Argument, why).within(&format!("key \"{}\" of namespaces", excerpt(prefix)))
            };
            let Value::String(uri) = &entry.value else { return Err(refuse("a namespace must be a string")) };
            check_binding(prefix, uri).map_err(|error| refuse(error.cause()))?;
            if prefix != "xml" && !uri.is_empty() {
                uris.insert(prefix, &**uri);
            }
        }
        Ok(Self(uris))
    }

    pub fn declare(&self, sink: &mut impl Sink, ticker: &Ticker) -> Result<()> {
        self.0.iter().try_for_each(|(prefix, uri)| {
            ticker.tick();
            sink.namespace(prefix, uri)
        })
    }

    pub fn element(&self, written: &'j str) -> Result<Name<'j>> {
        self.resolve(QName::parse(written)?, self.0.get("").copied().unwrap_or(""))
    }

    pub fn attribute(&self, written: &'j str) -> Result<Name<'j>> {
        let name = QName::parse(written)?;
        if name.whole == "xmlns" || name.prefix == "xmlns" {
            return Err(Error::malformed("an attribute cannot declare a namespace").with_hint(HOW_TO_BIND));
        }
        self.resolve(name, "")
    }

    fn resolve(&self, name: QName<'j>, default: &'j str) -> Result<Name<'j>> {
        let uri = match name.prefix {
            "" => default,
            "xml" => XML_NAMESPACE,
            prefix => self.0.get(prefix).ok_or_else(|| {
                Error::malformed(format!("namespace prefix \"{}\" is not declared", excerpt(prefix)))
                    .with_hint(HOW_TO_BIND)
            })?,
        };
        Ok(name.in_namespace(uri))
    }
}

const HOW_TO_BIND: &str =
    r#"Give the namespaces as the second argument, as in '{"p": "urn:example"}'. The key "" is the default namespace."#;

fn check_binding(prefix: &str, uri: &str) -> Result<()> {
    if prefix == "xmlns" || uri == XMLNS_NAMESPACE || (prefix == "xml") != (uri == XML_NAMESPACE) {
        return Err(Error::malformed("the prefixes \"xml\" and \"xmlns\" and their namespaces are reserved"));
    }
    if !prefix.is_empty() {
        chars::check_ncname(prefix)?;
        if uri.is_empty() {
            return Err(Error::malformed("a prefix cannot be bound to an empty namespace"));
        }
    }
    chars::check_chars(uri)
}
