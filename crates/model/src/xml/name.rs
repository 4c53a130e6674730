//! Names with their namespaces.

pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
pub const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// A resolved name. An absent prefix or namespace is empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Name<'a> {
    pub prefix: &'a str,
    pub local: &'a str,
    pub uri: &'a str,
}

impl Name<'_> {
    /// The name as the document writes it.
    pub fn qualified(&self) -> String {
        match self.prefix {
            "" => self.local.to_owned(),
            prefix => format!("{prefix}:{}", self.local),
        }
    }

    /// The name of the attribute that declares `prefix`, or with an empty one the default namespace.
    pub fn of_declaration(prefix: &str) -> Name<'_> {
        match prefix {
            "" => Name { local: "xmlns", ..Name::default() },
            _ => Name { prefix: "xmlns", local: prefix, uri: "" },
        }
    }
}
