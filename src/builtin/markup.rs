//! Nodes spelled as the built-in `xpath()` spells them, since queries compare and index that text.

use std::collections::HashMap;

use xmlb_core::Result;
use xmlb_core::room;
use xmlb_core::value::{Document, Node};
use xmlb_core::xml::{Name, Output, Repertoire, Sink};
use xmlb_core::xpath::{Kind, Tree};

/// A string, or the value of a node with no markup, that is a result by itself.
pub fn text(text: &str, repertoire: Option<Repertoire>) -> Result<String> {
    let mut out = String::new();
    escape(&mut out, text, repertoire, |c| (c == '\r').then_some("&#x0d;"))?;
    Ok(out)
}

pub fn node(doc: &Document, node: Node, repertoire: Option<Repertoire>) -> Result<String> {
    let mut printer = Printer { repertoire, ..Printer::default() };
    match doc.kind(&node)? {
        Kind::Text | Kind::Attribute | Kind::Namespace => return text(&doc.string_value(&node)?, repertoire),
        Kind::Document => {
            printer.out.put("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n")?;
            printer.after_top_node = "\n";
            doc.replay(&mut printer)?;
        }
        Kind::Element | Kind::Comment | Kind::Instruction => {
            printer.outer = outer_bindings(doc, node)?;
            doc.replay_node(node, &mut printer)?;
        }
    }
    Ok(printer.out)
}

/// A namespace declared above the element being printed, which declares it again only if something uses it.
#[derive(Default)]
struct Outer {
    uri: String,
    /// How many open elements declare its prefix themselves.
    hidden: usize,
    used: bool,
}

fn outer_bindings(doc: &Document, node: Node) -> Result<HashMap<String, Outer>> {
    let Some(parent) = doc.parent(&node)? else { return Ok(HashMap::new()) };
    let outer = |(prefix, uri): (&str, &str)| (prefix.to_owned(), Outer { uri: uri.to_owned(), ..Outer::default() });
    Ok(doc.namespaces(parent)?.into_iter().map(outer).collect())
}

#[derive(Default)]
struct Printer<'a> {
    out: String,
    repertoire: Option<Repertoire<'a>>,
    after_top_node: &'static str,
    depth: usize,
    in_tag: bool,
    /// Those of the open tag, held back because declarations come first.
    attributes: String,
    /// The prefixes that the open tag uses, held back because it may yet declare them.
    prefixes: Vec<String>,
    outer: HashMap<String, Outer>,
    /// The depth and prefix of each declaration that hides an outer one.
    hiding: Vec<(usize, String)>,
    /// The outer declarations in order of first use, and where they go in the top element's tag.
    needed: String,
    needed_at: usize,
}

impl Printer<'_> {
    fn note_use(&mut self, name: Name) {
        if !name.uri.is_empty() && name.prefix != "xml" && self.outer.get(name.prefix).is_some_and(|outer| !outer.used)
        {
            self.prefixes.push(name.prefix.into());
        }
    }

    fn close_tag(&mut self, bracket: &str) -> Result<()> {
        if !std::mem::take(&mut self.in_tag) {
            return Ok(());
        }
        for prefix in self.prefixes.drain(..) {
            if let Some(outer) = self.outer.get_mut(&prefix).filter(|outer| outer.hidden == 0 && !outer.used) {
                outer.used = true;
                declare(&mut self.needed, &prefix, &outer.uri, self.repertoire)?;
            }
        }
        if self.depth == 1 {
            self.needed_at = self.out.len();
        }
        self.out.put(&self.attributes)?;
        self.attributes.clear();
        self.out.put(bracket)
    }

    /// Writes `pieces` as the last markup of a node.
    fn finish_node(&mut self, pieces: &[&str]) -> Result<()> {
        self.close_tag(">")?;
        pieces.iter().try_for_each(|piece| self.out.put(piece))?;
        self.out.put(if self.depth == 0 { self.after_top_node } else { "" })
    }
}

impl Sink for Printer<'_> {
    fn doctype(&mut self, markup: &str) -> Result<()> {
        self.finish_node(&[markup])
    }

    fn start(&mut self, name: Name) -> Result<()> {
        self.close_tag(">")?;
        self.depth += 1;
        self.in_tag = true;
        self.note_use(name);
        self.out.put("<")?;
        self.out.put_name(name.prefix, name.local)
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        if let Some(outer) = self.outer.get_mut(prefix) {
            outer.hidden += 1;
            self.hiding.push((self.depth, prefix.into()));
        }
        declare(&mut self.out, prefix, uri, self.repertoire)
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        self.note_use(name);
        // libxml2 keeps the attributes of a copied element in ASCII.
        let repertoire: Option<Repertoire> =
            if self.after_top_node.is_empty() { Some(&|_| false) } else { self.repertoire };
        assign(&mut self.attributes, name, value, repertoire)
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.close_tag(">")?;
        escape(&mut self.out, text, self.repertoire, |c| (c == '\r').then_some("&#13;"))
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.finish_node(&["<!--", text, "-->"])
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.finish_node(&["<?", target, if data.is_empty() { "" } else { " " }, data, "?>"])
    }

    fn end(&mut self, name: Name) -> Result<()> {
        if self.in_tag {
            self.close_tag("/")?;
        } else {
            self.out.put("</")?;
            self.out.put_name(name.prefix, name.local)?;
        }
        while let Some((_, prefix)) = self.hiding.pop_if(|(depth, _)| *depth == self.depth) {
            self.outer.entry(prefix).and_modify(|outer| outer.hidden -= 1);
        }
        self.depth -= 1;
        if self.depth == 0 {
            room::reserve(|| self.out.try_reserve(self.needed.len()))?;
            self.out.insert_str(self.needed_at, &self.needed);
        }
        self.finish_node(&[">"])
    }
}

fn declare(out: &mut String, prefix: &str, uri: &str, repertoire: Option<Repertoire>) -> Result<()> {
    let (prefix, local) = match prefix {
        "xml" => return Ok(()),
        "" => ("", "xmlns"),
        _ => ("xmlns", prefix),
    };
    assign(out, Name { prefix, local, uri: "" }, uri, repertoire)
}

fn assign(out: &mut String, name: Name, value: &str, repertoire: Option<Repertoire>) -> Result<()> {
    out.put(" ")?;
    out.put_name(name.prefix, name.local)?;
    out.put("=\"")?;
    escape(out, value, repertoire, |c| match c {
        '"' => Some("&quot;"),
        '\t' => Some("&#9;"),
        '\n' => Some("&#10;"),
        '\r' => Some("&#13;"),
        _ => None,
    })?;
    out.put("\"")
}

/// Escapes markup, whatever `also` spells, and what the repertoire lacks.
fn escape(
    out: &mut String,
    text: &str,
    repertoire: Option<Repertoire>,
    also: impl Fn(char) -> Option<&'static str>,
) -> Result<()> {
    let mut written = 0;
    for (at, c) in text.char_indices() {
        let reference;
        let spelling = match (c, also(c)) {
            ('&', _) => "&amp;",
            ('<', _) => "&lt;",
            ('>', _) => "&gt;",
            (_, Some(spelling)) => spelling,
            _ if c.is_ascii() || repertoire.is_none_or(|has| has(c)) => continue,
            _ => {
                reference = format!("&#x{:X};", u32::from(c));
                &reference
            }
        };
        out.put(&text[written..at])?;
        out.put(spelling)?;
        written = at + c.len_utf8();
    }
    out.put(&text[written..])
}
