//! The JSON method.

use foldhash::HashSet;
use xmlb_model::atomic::Atomic;
use xmlb_model::error::excerpt;
use xmlb_model::{Result, cancel, fallible};

use super::Parameters;
use crate::data::{Item, Sequence};

/// The short escape if there is one. `code` may be that of a surrogate.
pub fn json_escape(code: u32) -> String {
    match b"\"\\/\x08\x0C\n\r\t".iter().position(|&byte| u32::from(byte) == code) {
        Some(index) => format!("\\{}", &"\"\\/bfnrt"[index..=index]),
        None if code > 0xFFFF => json_escape(0xD7C0 + (code >> 10)) + &json_escape(0xDC00 + (code & 0x3FF)),
        None => format!("\\u{code:04X}"),
    }
}

fn escape(text: &str, last_character: char, out: &mut String) -> Result<()> {
    let is_special = |c: char| c.is_control() || "\"\\/".contains(c) || c > last_character;
    text.split_inclusive(is_special).try_for_each(|run| match run.chars().next_back().filter(|&c| is_special(c)) {
        Some(c) => fallible::append(out, &run[..run.len() - c.len_utf8()])
            .and_then(|()| fallible::append(out, &json_escape(c.into()))),
        None => fallible::append(out, run),
    })
}

pub struct JsonWriter {
    out: String,
    /// `None` if it does not indent.
    depth: Option<usize>,
}

impl JsonWriter {
    pub fn new(indents: bool) -> Self {
        Self { out: String::new(), depth: indents.then_some(0) }
    }

    pub fn finish(self) -> String {
        self.out
    }

    pub fn put(&mut self, text: &str) -> Result<()> {
        fallible::append(&mut self.out, text)
    }

    /// Without quotes.
    pub fn escaped(&mut self, text: &str) -> Result<()> {
        escape(text, char::MAX, &mut self.out)
    }

    pub fn string(&mut self, text: &str) -> Result<()> {
        self.put("\"")?;
        self.escaped(text)?;
        self.put("\"")
    }

    pub fn colon(&mut self) -> Result<()> {
        self.put(if self.depth.is_some() { ": " } else { ":" })
    }

    fn new_line(&mut self) -> Result<()> {
        self.depth.map_or(Ok(()), |depth| self.put(&format!("\n{:1$}", "", 2 * depth)))
    }

    /// `brackets` are the two that enclose it.
    pub fn list<T>(
        &mut self,
        brackets: &str,
        parts: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        let outer = self.depth;
        self.depth = outer.map(|depth| depth + 1);
        self.put(&brackets[..1])?;
        let mut is_empty = true;
        for part in parts {
            cancel::poll();
            self.put(if std::mem::take(&mut is_empty) { "" } else { "," })?;
            self.new_line()?;
            write(self, part)?;
        }
        self.depth = outer;
        if !is_empty {
            self.new_line()?;
        }
        self.put(&brackets[1..])
    }
}

struct Serializer<'p> {
    parameters: &'p Parameters,
    /// Several items become an array, and an attribute its value.
    is_lenient: bool,
}

pub(super) fn serialize(parameters: &Parameters, value: &Sequence, is_lenient: bool) -> Result<String> {
    let mut out = JsonWriter::new(parameters.indents);
    Serializer { parameters, is_lenient }.sequence(value, &mut out)?;
    Ok(out.finish())
}

impl Serializer<'_> {
    fn sequence(&self, value: &Sequence, out: &mut JsonWriter) -> Result<()> {
        match value.only() {
            Some(item) => self.item(item, out),
            None if value.is_empty() => out.put("null"),
            None if self.is_lenient => out.list("[]", value.iter(), |out, item| self.item(&item, out)),
            None => fail!("SERE0023", "JSON has no form for {}", value.describe()),
        }
    }

    fn string(&self, text: &str, out: &mut JsonWriter) -> Result<()> {
        out.put("\"")?;
        self.parameters
            .write_mapped(text, &mut out.out, &mut |run, out| escape(run, self.parameters.last_character, out))?;
        out.put("\"")
    }

    fn item(&self, item: &Item, out: &mut JsonWriter) -> Result<()> {
        match item {
            Item::Atomic(value) => match value.as_double() {
                Some(number) if !number.is_finite() => fail!("SERE0020", "JSON has no form for {}", value.spelling()?),
                None if !matches!(value, Atomic::Boolean(_)) => self.string(&value.spelling()?, out),
                _ => out.put(&value.spelling()?),
            },
            Item::Node(node)
                if self.is_lenient
                    && !matches!(node.kind()?, xmlb_model::tree::Kind::Element | xmlb_model::tree::Kind::Document) =>
            {
                self.string(&node.string_value()?, out)
            }
            Item::Node(node) => self.string(
                &Parameters::default().serialize_as(self.parameters.json_node_method, &node.clone().into())?,
                out,
            ),
            Item::Array(array) => out.list("[]", array.members(), |out, member| self.sequence(member, out)),
            Item::Map(map) => {
                let mut seen = HashSet::default();
                out.list("{}", map.entries()?, |out, (key, value)| {
                    let key = key.spelling()?;
                    if !self.parameters.allows_duplicate_names && !seen.insert(key.clone()) {
                        return fail!("SERE0022", "two keys of a map are both written \"{}\"", excerpt(&key));
                    }
                    self.string(&key, out)?;
                    out.colon()?;
                    self.sequence(value, out)
                })
            }
            Item::Function(_) => fail!("SERE0021", "JSON has no form for a function"),
        }
    }
}
