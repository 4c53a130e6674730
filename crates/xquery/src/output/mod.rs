//! Writes a result as text, by the methods of the Serialization standard.

mod adaptive;
mod html;
mod json;
mod markup;
mod parameters;

use std::borrow::Cow;

use xmlb_model::tree::Kind;
use xmlb_model::xml::Sink;
use xmlb_model::{Result, fallible};

pub(crate) use json::{JsonWriter, json_escape};
use parameters::Method;
pub use parameters::Parameters;

use crate::data::{Item, Sequence};
use crate::normalization::normalized;

impl Parameters {
    pub fn serialize(&self, value: &Sequence) -> Result<String> {
        self.serialize_as(self.method.unwrap_or(Method::Xml), value)
    }

    /// As [`Self::serialize`], but atomic values alone are plain text unless a method is asked for.
    pub fn serialize_for_reading(&self, value: &Sequence) -> Result<String> {
        let is_plain = self.method.is_none() && has_only_atomics(value);
        if is_plain { self.serialize_as(Method::Text, value) } else { self.serialize(value) }
    }

    /// With the JSON method. Several items make an array, wherever they are.
    pub fn serialize_as_any_json(&self, value: &Sequence) -> Result<String> {
        json::serialize(self, value, true)
    }

    fn serialize_as(&self, method: Method, value: &Sequence) -> Result<String> {
        self.check()?;
        match method {
            Method::Json => json::serialize(self, value, false),
            Method::Adaptive => adaptive::serialize(self, value),
            Method::Text => {
                let mut text = String::new();
                each_piece(value, self.separator.as_deref(), &mut |piece| match piece {
                    Piece::Text(piece) => fallible::append(&mut text, piece),
                    Piece::Node(node) if matches!(node.kind()?, Kind::Comment | Kind::Instruction) => Ok(()),
                    Piece::Node(node) => fallible::append(&mut text, &node.string_value()?),
                })?;
                let mut out = String::new();
                self.write_mapped(&text, &mut out, &mut |run, out| self.write_verbatim(run, out))?;
                Ok(out)
            }
            Method::Xml | Method::Xhtml | Method::Html => markup::serialize(self, method, value),
        }
    }

    /// Writes what the character map replaces, and gives `write` each run of the rest, normalized.
    fn write_mapped(
        &self,
        text: &str,
        out: &mut String,
        write: &mut dyn FnMut(&str, &mut String) -> Result<()>,
    ) -> Result<()> {
        let mut write_run = |run: &str, out: &mut String| match &self.normalization {
            Some(form) => write(&normalized(run, form)?.map_or(Cow::Borrowed(run), Cow::Owned), out),
            None => write(run, out),
        };
        let mut start = 0;
        if !self.character_map.is_empty() {
            for (at, c, replacement) in
                text.char_indices().filter_map(|(at, c)| Some((at, c, self.character_map.get(&c)?)))
            {
                write_run(&text[start..at], out)?;
                fallible::append(out, replacement)?;
                start = at + c.len_utf8();
            }
        }
        write_run(&text[start..], out)
    }

    /// In a place that has no way to escape a character.
    fn write_verbatim(&self, text: &str, out: &mut String) -> Result<()> {
        match text.chars().find(|&c| c > self.last_character).filter(|_| self.last_character < char::MAX) {
            Some(c) => {
                fail!("SERE0008", "character U+{:04X} cannot be written here in {}", u32::from(c), self.encoding)
            }
            None => fallible::append(out, text),
        }
    }
}

fn has_only_atomics(value: &Sequence) -> bool {
    xmlb_model::cancel::poll();
    value.held().iter().all(|item| match item {
        Item::Array(array) => array.members().all(has_only_atomics),
        _ => item.as_atomic().is_some(),
    })
}

enum Piece<'p, 't> {
    Text(&'p str),
    Node(&'p crate::data::Node<'t>),
}

/// With no `separator`, a space parts atomic values that follow each other.
fn each_piece<'t>(
    value: &Sequence<'t>,
    separator: Option<&str>,
    take: &mut dyn FnMut(Piece<'_, 't>) -> Result<()>,
) -> Result<()> {
    let mut previous_is_atomic = None;
    let each = &mut |item: Item<'t>| {
        let is_atomic = item.as_atomic().is_some();
        match (previous_is_atomic.replace(is_atomic), separator) {
            (Some(_), Some(separator)) => take(Piece::Text(separator))?,
            (Some(true), None) if is_atomic => take(Piece::Text(" "))?,
            _ => {}
        }
        match &item {
            Item::Atomic(value) => take(Piece::Text(&value.spelling()?)),
            Item::Node(node) if !node.kind()?.is_in_start_tag() => take(Piece::Node(node)),
            _ => Err(xmlb_model::Error::coded("SENR0001", format!("{} cannot be written as XML or text", item.describe())).with_hint(
                "Use data() or string() for the value of an attribute, and the json or adaptive output method for a map.",
            )),
        }
        .map(|()| true)
    };
    value.each_flattened(each).map(drop)
}

/// Sends a result as the content of one document.
pub fn replay(value: &Sequence, separator: Option<&str>, sink: &mut dyn Sink) -> Result<()> {
    each_piece(value, separator, &mut |piece| match piece {
        Piece::Text(text) => sink.top_level_text(text),
        Piece::Node(node) if node.kind()? == Kind::Text => sink.top_level_text(&node.string_value()?),
        // A DOCTYPE is no node, and could come after other content.
        Piece::Node(node) if node.kind()? == Kind::Document => node
            .walk(xmlb_model::tree::Axis::Child, xmlb_model::tree::NodeTest::Any, &mut |child| {
                replay(&child.into(), None, sink).map(|()| true)
            })
            .map(drop),
        Piece::Node(node) => node.replay(sink),
    })
}
