//! The adaptive method, which has a form for every item.

use xmlb_model::atomic::{Atomic, Type};
use xmlb_model::tree::Kind;
use xmlb_model::xml::{Escapes, Name, Output};
use xmlb_model::{Result, cancel};

use super::{Method, Parameters};
use crate::data::{Item, Sequence};
use crate::namespaces::Namespaces;

pub(super) fn serialize(parameters: &Parameters, value: &Sequence) -> Result<String> {
    let mut writer = Writer { parameters, out: String::new() };
    writer.list(["", parameters.separator.as_deref().unwrap_or("\n"), ""], value.iter(), |writer, item| {
        writer.item(&item)
    })?;
    Ok(writer.out)
}

struct Writer<'p> {
    parameters: &'p Parameters,
    out: String,
}

impl Writer<'_> {
    fn list<T>(
        &mut self,
        [open, between, close]: [&str; 3],
        parts: impl Iterator<Item = T>,
        write: impl Fn(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.out.put(open)?;
        for (index, part) in parts.enumerate() {
            cancel::poll();
            self.out.put(if index == 0 { "" } else { between })?;
            write(self, part)?;
        }
        self.out.put(close)
    }

    fn sequence(&mut self, value: &Sequence) -> Result<()> {
        match value.only() {
            Some(item) => self.item(item),
            None => self.list(["(", ",", ")"], value.iter(), |writer, item| writer.item(&item)),
        }
    }

    fn item(&mut self, item: &Item) -> Result<()> {
        match item {
            Item::Atomic(value) => self.atomic(value),
            Item::Node(node) if node.kind()?.is_in_start_tag() => {
                let name = if node.kind()? == Kind::Namespace {
                    Name::of_declaration(node.name()?.local)
                } else {
                    node.name()?
                };
                self.out.put_name(name.prefix, name.local)?;
                self.out.put("=\"")?;
                Escapes::ATTRIBUTE.write(&mut self.out, &node.string_value()?, None)?;
                self.out.put("\"")
            }
            Item::Node(node) => self.out.put(&self.parameters.serialize_as(Method::Xml, &node.clone().into())?),
            Item::Array(array) => self.list(["[", ",", "]"], array.members(), Self::sequence),
            Item::Map(map) => self.list(["map{", ",", "}"], map.entries()?, |writer, (key, value)| {
                writer.atomic(key)?;
                writer.out.put(":")?;
                writer.sequence(value)
            }),
            Item::Function(function) => {
                let name = function.name.as_ref().map_or("(anonymous-function)".into(), |name| {
                    match &*name.prefix != "local" && Namespaces::default().uri_of(&name.prefix) == Some(&name.uri) {
                        true => name.as_name().qualified(),
                        false => format!("Q{{{}}}{}", name.uri, name.local),
                    }
                });
                self.out.put(&format!("{name}#{}", function.signature.parameters.len()))
            }
        }
    }

    fn atomic(&mut self, value: &Atomic) -> Result<()> {
        let text = value.spelling()?;
        match value {
            Atomic::String(..) => {
                self.out.put("\"")?;
                self.parameters
                    .write_mapped(&text, &mut self.out, &mut |run, out| out.put(&run.replace('"', "\"\"")))?;
                self.out.put("\"")
            }
            Atomic::Boolean(_) => self.out.put(&format!("{text}()")),
            Atomic::Double(number) if number.is_finite() => {
                let text = format!("{number:e}");
                self.out.put(&if text.contains('.') { text } else { text.replace('e', ".0e") })
            }
            Atomic::Integer(..) | Atomic::Decimal(_) | Atomic::Double(_) => self.out.put(&text),
            Atomic::QName(name) => self.out.put(&format!("Q{{{}}}{}", name.uri, name.local)),
            _ => self.out.put(&format!("{}(\"{text}\")", Type::primitive(value.kind()))),
        }
    }
}
