//! Removes prefixes and namespace declarations.

use foldhash::HashMap;
use xmlb_model::error::excerpt;
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Name, Sink};
use xmlb_model::{Error, Result, fallible};

use crate::value::Builder;

/// A value with no namespaces; `None` if the document declares none. Names with the prefix `xml` stay, since they need no
/// declaration and would lose their meaning. The DOCTYPE goes, because it describes the old names.
pub fn namespaces(document: &impl Tree) -> Result<Option<Vec<u8>>> {
    let mut builder = Builder::new();
    let mut stripper =
        Stripper { out: &mut builder, has_declarations: false, element: String::new(), attributes: HashMap::default() };
    document.replay_all(&mut stripper)?;
    stripper.has_declarations.then(|| builder.finish()).transpose()
}

struct Stripper<'a> {
    out: &'a mut Builder,
    has_declarations: bool,
    /// The local name in the current start tag.
    element: String,
    /// The prefix that each of its attributes had, by local name.
    attributes: HashMap<String, String>,
}

fn stripped(name: Name) -> Name {
    if name.prefix == "xml" { name } else { Name { local: name.local, ..Name::default() } }
}

impl Stripper<'_> {
    fn refuse(&self, attribute: Name, why: &str) -> Error {
        let name = attribute.qualified();
        let cause = format!("attribute \"{}\" of element \"{}\" {why}", excerpt(&name), excerpt(&self.element));
        Error::malformed(cause).with_hint("Rename or remove it first, with xmlb_rename or xmlb_delete.")
    }
}

impl Sink for Stripper<'_> {
    fn doctype(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn start(&mut self, name: Name) -> Result<()> {
        self.element.clear();
        fallible::append(&mut self.element, name.local)?;
        // Clearing would keep the table of one huge tag, and go through it for each later one.
        self.attributes = HashMap::default();
        self.out.start(stripped(name))
    }

    fn namespace(&mut self, _: &str, _: &str) -> Result<()> {
        self.has_declarations = true;
        Ok(())
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        if name.prefix == "xml" {
            return self.out.attribute(name, value);
        }
        if name.local == "xmlns" {
            return Err(self.refuse(name, "would become a namespace declaration"));
        }
        fallible::reserve(|| self.attributes.try_reserve(1))?;
        fallible::check_room_if_large(name.prefix.len() + name.local.len())?;
        if let Some(prefix) = self.attributes.insert(name.local.to_owned(), name.prefix.to_owned()) {
            let other = Name { prefix: &prefix, ..name }.qualified();
            return Err(self.refuse(name, &format!("would clash with \"{}\"", excerpt(&other))));
        }
        self.out.attribute(stripped(name), value)
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.out.text(text)
    }

    fn top_level_text(&mut self, text: &str) -> Result<()> {
        self.out.top_level_text(text)
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.out.comment(text)
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.out.instruction(target, data)
    }

    fn end(&mut self, name: Name) -> Result<()> {
        self.out.end(stripped(name))
    }
}
