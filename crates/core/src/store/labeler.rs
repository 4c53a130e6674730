//! Turns events into labelled entries, for a whole document or for nodes inserted into one.

use xmlb_model::xml::{Name, Sink, chars};
use xmlb_model::{Error, ErrorKind, Result, fallible};

use super::label::Coordinates;
use super::page::Entry;
use super::path_tree::{Class, PathId};
use super::position::{self, Position};
use super::{MAX_DEPTH, State, Stream};

/// A longer text node is stored in pieces, so that no page is huge.
pub(super) const LONGEST_PIECE: usize = 256 * 1024;

/// Where new nodes go.
pub(super) trait Destination {
    fn state(&mut self) -> &mut State;
    /// The subscript and the step of the next outermost node.
    fn next_place(&mut self, class: Class) -> Result<(u32, Position)>;
    fn put_node(&mut self, path: PathId, entry: Entry, outermost: bool) -> Result<()>;
}

/// A path's number as the value of an outline entry: base 127, with digits 1 to 127, least significant first.
pub(super) fn spell_path(mut path: PathId, buffer: &mut [u8; 5]) -> &str {
    let mut len = 0;
    while len == 0 || path > 0 {
        buffer[len] = (path % 127) as u8 + 1;
        path /= 127;
        len += 1;
    }
    str::from_utf8(&buffer[..len]).expect("the digits are ASCII")
}

#[inline]
pub(super) fn parse_path(digits: &str) -> PathId {
    digits.bytes().rev().fold(0, |path: PathId, digit| path.wrapping_mul(127).wrapping_add(PathId::from(digit) - 1))
}

/// Gives `put` a node's entries: in its path's stream, and in the outline of its level.
#[inline]
pub(super) fn entries(
    path: PathId,
    level: usize,
    entry: Entry,
    mut put: impl FnMut(Stream, Entry) -> Result<()>,
) -> Result<()> {
    put(Stream::of(path), entry)?;
    put(Stream::outline(level), Entry { value: spell_path(path, &mut [0; 5]), ..entry })
}

struct Open {
    path: PathId,
    children: u32,
    parent_position_len: usize,
}

pub(super) struct Labeler<'a, D> {
    destination: &'a mut D,
    parent: PathId,
    open: Vec<Open>,
    coordinates: Coordinates,
    position: Position,
    label: Vec<u8>,
    /// The part of the current text node that is not yet written.
    text: String,
    in_long_text: bool,
}

impl<'a, D: Destination> Labeler<'a, D> {
    /// The arguments after `destination` describe the parent of the outermost nodes.
    pub fn new(destination: &'a mut D, parent: PathId, coordinates: Coordinates, position: &[u8]) -> Self {
        Self {
            destination,
            parent,
            open: Vec::new(),
            coordinates,
            position: position.into(),
            label: Vec::new(),
            text: String::new(),
            in_long_text: false,
        }
    }

    pub fn finish(mut self) -> Result<()> {
        self.end_text()
    }

    fn enter(&mut self, class: Class, name: Name, value: &str) -> Result<()> {
        let parent_position_len = self.position.len();
        let (parent, subscript) = match self.open.last_mut() {
            Some(open) => {
                open.children = next_subscript(open.children)?;
                position::put_subscript(&mut self.position, open.children);
                (open.path, open.children)
            }
            None => {
                let (subscript, step) = self.destination.next_place(class)?;
                self.position.extend_from_slice(&step);
                (self.parent, subscript)
            }
        };
        let state = self.destination.state();
        let path = state.paths.child(parent, class, name)?;
        state.history.admit(self.coordinates.len(), subscript);
        self.coordinates.push(subscript);
        self.label.clear();
        state.history.encode(&self.coordinates, &mut self.label);
        self.destination.put_node(
            path,
            Entry { position: &self.position, label: &self.label, value },
            self.open.is_empty(),
        )?;
        self.open.push(Open { path, children: 0, parent_position_len });
        Ok(())
    }

    fn leave(&mut self) {
        if let Some(open) = self.open.pop() {
            self.coordinates.pop();
            self.position.truncate(open.parent_position_len);
        }
    }

    fn leaf(&mut self, class: Class, name: Name, value: &str) -> Result<()> {
        self.end_text()?;
        self.enter(class, name, value).map(|()| self.leave())
    }

    fn write_text(&mut self) -> Result<()> {
        let mut text = std::mem::take(&mut self.text);
        if std::mem::replace(&mut self.in_long_text, true) {
            self.enter(Class::Piece, Name::default(), &text).map(|()| self.leave())?;
        } else {
            self.enter(Class::Text, Name::default(), &text)?;
        }
        text.clear();
        self.text = text;
        Ok(())
    }

    #[inline]
    fn end_text(&mut self) -> Result<()> {
        if !self.text.is_empty() {
            self.write_text()?;
        }
        if std::mem::take(&mut self.in_long_text) {
            self.leave();
        }
        Ok(())
    }
}

pub(super) fn next_subscript(last: u32) -> Result<u32> {
    last.checked_add(1).ok_or_else(|| {
        Error::new(ErrorKind::TooBig, "an element has had 4,294,967,295 children").with_hint("Compact the document.")
    })
}

pub(super) fn not_a_document(cause: &str) -> Error {
    Error::new(ErrorKind::Document, format!("a stored document {cause}"))
}

impl<D: Destination> Sink for Labeler<'_, D> {
    fn doctype(&mut self, markup: &str) -> Result<()> {
        self.leaf(Class::Doctype, Name::default(), markup)
    }

    fn start(&mut self, name: Name) -> Result<()> {
        self.end_text()?;
        if self.coordinates.len() == MAX_DEPTH {
            let cause = format!("elements are nested more than {MAX_DEPTH} deep, which the node store cannot hold");
            return Err(Error::new(ErrorKind::TooDeep, cause));
        }
        self.enter(Class::Element, name, "")
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        self.leaf(Class::Declaration, Name { local: prefix, ..Name::default() }, uri)
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        self.leaf(Class::Attribute, name, value)
    }

    fn text(&mut self, mut text: &str) -> Result<()> {
        // Around the root, white space is not a node.
        if self.coordinates.is_empty() {
            let blank = chars::is_blank(text.as_bytes());
            return if blank { Ok(()) } else { Err(not_a_document("cannot have text outside its root element")) };
        }
        while self.text.len() + text.len() > LONGEST_PIECE {
            let room = LONGEST_PIECE - self.text.len();
            let fits = (0..=room).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0);
            self.text.push_str(&text[..fits]);
            self.write_text()?;
            text = &text[fits..];
        }
        fallible::append(&mut self.text, text)
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.leaf(Class::Comment, Name::default(), text)
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.leaf(Class::Instruction, Name { local: target, ..Name::default() }, data)
    }

    fn end(&mut self, _: Name) -> Result<()> {
        self.end_text().map(|()| self.leave())
    }
}
