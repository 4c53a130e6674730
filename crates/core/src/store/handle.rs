//! What names a node from outside: the `xmlb_node` type.
//!
//! ```text
//! stored:  version | document, 8 bytes | compactions, 4 bytes | label length | label | namespace
//! text:    document:compactions:history:pattern in hexadecimal[:prefix]
//! ```
//!
//! A namespace node has its element's label, then a colon and its prefix. Equal handles have equal bytes.

use std::fmt;

use xmlb_model::tree::{NameTest, NodeTest, Tree, Walk};
use xmlb_model::xml::chars::QName;
use xmlb_model::{Result, varint};

use super::node::{Node, Role};
use super::position::{self, Position};
use super::{Store, Stream, version};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Handle<'a> {
    pub document: i64,
    pub compactions: i32,
    pub label: &'a [u8],
    pub prefix: Option<&'a str>,
}

impl<'a> Handle<'a> {
    #[inline]
    pub fn pack(&self, out: &mut Vec<u8>) {
        out.push(version::HANDLE);
        out.extend_from_slice(&self.document.to_be_bytes());
        out.extend_from_slice(&self.compactions.to_be_bytes());
        varint::put(out, self.label.len());
        out.extend_from_slice(self.label);
        if let Some(prefix) = self.prefix {
            out.push(b':');
            out.extend_from_slice(prefix.as_bytes());
        }
    }

    pub fn unpack(mut bytes: &'a [u8]) -> Result<Self> {
        version::take(&mut bytes, version::HANDLE)?;
        let mut number = |len| -> Result<i64> {
            Ok(varint::take_bytes(&mut bytes, len)?.iter().fold(0, |number, &byte| number << 8 | i64::from(byte)))
        };
        let document = number(8)?;
        let compactions = number(4)? as i32;
        let len = varint::take(&mut bytes)?;
        let label = varint::take_bytes(&mut bytes, len)?;
        let prefix = bytes.strip_prefix(b":").and_then(|prefix| str::from_utf8(prefix).ok());
        Ok(Self { document, compactions, label, prefix })
    }

    /// The stored form of a handle's text, or `None` if it is not one.
    pub fn parse(text: &str) -> Option<Vec<u8>> {
        let mut fields = text.trim().splitn(5, ':');
        let document = fields.next()?.parse().ok()?;
        let compactions = fields.next()?.parse().ok()?;
        let history = fields.next()?.parse::<u16>().ok()?;
        let pattern = fields.next()?;
        let prefix = fields.next();
        let is_prefix =
            |prefix: &str| prefix.is_empty() || QName::parse(prefix).is_ok_and(|name| name.prefix.is_empty());
        if document < 1
            || compactions < 0
            || pattern.len() > 2 * usize::from(history).div_ceil(8)
            || !prefix.is_none_or(is_prefix)
        {
            return None;
        }
        let mut label = Vec::new();
        let mut bytes = Vec::new();
        varint::put(&mut label, history.into());
        label.extend(unhex(pattern)?);
        Handle { document, compactions, label: &label, prefix }.pack(&mut bytes);
        Some(bytes)
    }
}

impl fmt::Display for Handle<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut pattern = self.label;
        let history = varint::take(&mut pattern).unwrap_or(0);
        write!(f, "{}:{}:{history}:{}", self.document, self.compactions, hex(pattern))?;
        self.prefix.map_or(Ok(()), |prefix| write!(f, ":{prefix}"))
    }
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 15])
        .filter_map(|digit| char::from_digit(digit.into(), 16))
        .collect()
}

fn unhex(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    text.as_bytes().chunks(2).map(|pair| Some((digit(&pair[0])? << 4 | digit(pair.get(1)?)?) as u8)).collect()
}

impl Store<'_> {
    /// The prefix of a namespace node, which its handle includes. `None` for any other node.
    #[inline]
    pub fn prefix(&self, node: &Node) -> Result<Option<&str>> {
        (node.role == Role::Namespace).then(|| Ok(self.name(node)?.local)).transpose()
    }

    /// The node that has this label, and this prefix if it is a namespace node.
    pub fn locate(&self, label: &[u8], prefix: Option<&str>) -> Result<Option<Node>> {
        let Some(coordinates) = self.state.history.coordinates(label) else { return Ok(None) };
        let outline = Stream::outline(coordinates.len());
        let node = match coordinates[..] {
            [] => Some(self.root()),
            _ => match self.find(outline, &position::plain(&coordinates))? {
                None => self.node_of_outline(self.find(outline, &self.ordered(&coordinates)?)?)?,
                plain => self.node_of_outline(plain)?,
            },
        };
        let node = node.filter(|node| node.label() == label && self.path(node).class.kind().is_some());
        let (Some(element), Some(prefix)) = (&node, prefix) else { return Ok(node) };
        let test = NodeTest::Namespace(NameTest { local: Some(prefix.into()), ..NameTest::default() });
        self.first(element, Walk::Namespaces, &test)
    }

    /// The position that the order tables give to these coordinates.
    fn ordered(&self, coordinates: &[u32]) -> Result<Position> {
        let mut plain = Position::new();
        let mut position = Position::new();
        for &subscript in coordinates {
            position::put_subscript(&mut plain, subscript);
            match self.find(Stream::ORDER, &plain)? {
                Some(entry) => position.extend(unhex(entry.value()?).unwrap_or_default()),
                None => position::put_subscript(&mut position, subscript),
            }
        }
        Ok(position)
    }
}
