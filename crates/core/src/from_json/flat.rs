//! JSON as a flat list. A parser that recurses could not take the depth of a document, and one that converts numbers
//! would lose digits.

use std::borrow::Cow;

use xmlb_model::cancel::Ticker;
use xmlb_model::{Error, ErrorKind, Result, fallible};

pub enum Value<'j> {
    Null,
    String(Cow<'j, str>),
    /// A number, `true` or `false`, as it is written.
    Literal(&'j str),
    Array,
    Object,
}

pub struct Entry<'j> {
    /// Empty unless this is a member of an object.
    pub key: Cow<'j, str>,
    pub value: Value<'j>,
    /// The index after that of the last entry inside it.
    end: usize,
}

/// Each value comes before those inside it, so the whole is at index 0.
pub struct Json<'j>(Vec<Entry<'j>>);

impl<'j> Json<'j> {
    /// `text` is JSON as the server prints it, so commas and colons are not checked.
    pub fn parse(mut text: &'j str) -> Result<Self> {
        let mut entries = Vec::<Entry>::new();
        let mut open = Vec::<usize>::new();
        let mut key = Cow::Borrowed("");
        let ticker = Ticker::default();
        loop {
            ticker.tick();
            text = text.trim_ascii_start();
            let Some(first) = text.bytes().next() else { break };
            let token;
            (token, text) = text.split_at(token_len(text, &ticker)?);
            let value = match first {
                b',' | b':' => continue,
                b'}' | b']' => {
                    entries[open.pop().ok_or_else(not_json)?].end = entries.len();
                    continue;
                }
                b'"' if text.trim_ascii_start().starts_with(':') => {
                    key = unquote(token)?;
                    continue;
                }
                b'"' => Value::String(unquote(token)?),
                b'{' => Value::Object,
                b'[' => Value::Array,
                b'n' => Value::Null,
                _ => Value::Literal(token),
            };
            if matches!(value, Value::Object | Value::Array) {
                fallible::push(&mut open, entries.len())?;
            }
            let entry = Entry { key: std::mem::take(&mut key), value, end: entries.len() + 1 };
            fallible::push(&mut entries, entry)?;
        }
        if entries.is_empty() || !open.is_empty() { Err(not_json()) } else { Ok(Self(entries)) }
    }

    pub fn entry(&self, index: usize) -> &Entry<'j> {
        &self.0[index]
    }

    /// The indexes of an object's members, or of an array's items.
    pub fn inside(&self, index: usize) -> impl Iterator<Item = usize> {
        let within = move |&next: &usize| next < self.0[index].end;
        std::iter::successors(Some(index + 1).filter(within), move |&last| Some(self.0[last].end).filter(within))
    }
}

fn not_json() -> Error {
    Error::new(ErrorKind::Argument, "the text is not JSON")
}

fn token_len(text: &str, ticker: &Ticker) -> Result<usize> {
    let bytes = text.as_bytes();
    if bytes[0] != b'"' {
        let is_end = |byte: &u8| b"{}[],:".contains(byte) || byte.is_ascii_whitespace();
        return Ok(bytes.iter().position(is_end).unwrap_or(bytes.len()).max(1));
    }
    let mut at = 1;
    loop {
        at += bytes.get(at..).and_then(|rest| memchr::memchr2(b'"', b'\\', rest)).ok_or_else(not_json)?;
        if bytes[at] == b'"' {
            return Ok(at + 1);
        }
        ticker.tick();
        at += 2;
    }
}

fn unquote(quoted: &str) -> Result<Cow<'_, str>> {
    if !quoted.contains('\\') {
        return Ok(quoted[1..quoted.len() - 1].into());
    }
    // serde_json cannot report a lack of memory, and has a growing buffer beside its result.
    fallible::check_room_if_large(3 * quoted.len())?;
    serde_json::from_str::<String>(quoted).map(Cow::Owned).map_err(|_| not_json())
}
