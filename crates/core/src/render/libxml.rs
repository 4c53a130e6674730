//! Nodes spelled as the built-in `xpath()` spells them, since queries compare and index that text.

use std::collections::HashMap;

use xmlb_model::tree::{Kind, Tree};
use xmlb_model::xml::{Escapes, Name, Output, Repertoire, Sink};
use xmlb_model::{Result, fallible};

use crate::value::{Document, Node};

const TEXT: Escapes = Escapes { carriage_return: "&#13;", line_feed: "&#10;", tab: "&#9;", ..Escapes::TEXT };
const ATTRIBUTE: Escapes = Escapes { in_attribute: true, ..TEXT };
/// For a result that is only text. PostgreSQL escapes that itself, and not through libxml2.
const WHOLE_RESULT: Escapes = Escapes { carriage_return: "&#x0d;", ..TEXT };

/// A string, or the value of a node with no markup, that is a result by itself.
pub fn text(text: &str, repertoire: Option<Repertoire>) -> Result<String> {
    let mut out = String::new();
    WHOLE_RESULT.write(&mut out, text, repertoire)?;
    Ok(out)
}

pub fn node(doc: &Document, node: Node, repertoire: Option<Repertoire>) -> Result<String> {
    let mut printer = Printer { repertoire, ..Printer::default() };
    match doc.kind(&node)? {
        Kind::Text | Kind::Attribute | Kind::Namespace => return text(&doc.string_value(&node)?, repertoire),
        Kind::Document => {
            printer.out.put("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n")?;
            printer.after_top_node = "\n";
            doc.replay_all(&mut printer)?;
        }
        Kind::Element | Kind::Comment | Kind::Instruction => {
            printer.outer = outer_bindings(doc, node)?;
            doc.replay_as_written(node, &mut printer)?;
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

/// A declaration inside the printed element that hides an [`Outer`] one.
struct Redeclaration {
    depth: usize,
    prefix: String,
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
    /// The last start tag still lacks its `>`, since the element may turn out to be empty.
    in_tag: bool,
    /// The open tag's attributes, held back because declarations come first.
    attributes: String,
    /// The prefixes that the open tag uses, held back because it may yet declare them.
    prefixes: Vec<String>,
    outer: HashMap<String, Outer>,
    hiding: Vec<Redeclaration>,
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
        if std::mem::take(&mut self.in_tag) { self.out.put(bracket) } else { Ok(()) }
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
            self.hiding.push(Redeclaration { depth: self.depth, prefix: prefix.into() });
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

    fn end_attributes(&mut self) -> Result<()> {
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
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.close_tag(">")?;
        TEXT.write(&mut self.out, text, self.repertoire)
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
        while let Some(Redeclaration { prefix, .. }) = self.hiding.pop_if(|inner| inner.depth == self.depth) {
            self.outer.entry(prefix).and_modify(|outer| outer.hidden -= 1);
        }
        self.depth -= 1;
        if self.depth == 0 {
            fallible::reserve(|| self.out.try_reserve(self.needed.len()))?;
            self.out.insert_str(self.needed_at, &self.needed);
        }
        self.finish_node(&[">"])
    }
}

fn declare(out: &mut String, prefix: &str, uri: &str, repertoire: Option<Repertoire>) -> Result<()> {
    if prefix == "xml" { Ok(()) } else { assign(out, Name::of_declaration(prefix), uri, repertoire) }
}

fn assign(out: &mut String, name: Name, value: &str, repertoire: Option<Repertoire>) -> Result<()> {
    out.put(" ")?;
    out.put_name(name.prefix, name.local)?;
    out.put("=\"")?;
    ATTRIBUTE.write(out, value, repertoire)?;
    out.put("\"")
}

#[cfg(test)]
mod tests {
    use xmlb_model::xml::{Expect, Input};

    use super::*;
    use crate::value;
    use crate::xpath::{Item, Path};

    fn first_match(source: &str, path: &str, repertoire: Option<Repertoire>) -> String {
        let stored = value::parse(Input::text(source), Expect::Content).unwrap();
        let doc = Document::open(&stored).unwrap();
        let Some(Item::Node(found)) = Path::compile(path).unwrap().first(&doc, &[]).unwrap() else { panic!("{path}") };
        node(&doc, found, repertoire).unwrap()
    }

    #[test]
    fn an_element_declares_the_outer_namespaces_that_it_uses() {
        let source =
            "<a xmlns:p='u' xmlns:q='v' xmlns:r='w'><b n='1' xmlns:s='x'><q:c p:d='2'/><r:e xmlns:r='y'/></b></a>";
        assert_eq!(
            first_match(source, "/a/b", None),
            r#"<b xmlns:s="x" xmlns:q="v" xmlns:p="u" n="1"><q:c p:d="2"/><r:e xmlns:r="y"/></b>"#
        );
    }

    #[test]
    fn each_place_has_its_own_escapes() {
        let source = "<a b='é&#9;&#10;&#13;&quot;>'>é&#13;\"&lt;</a>";
        assert_eq!(first_match(source, "/a", None), "<a b=\"&#xE9;&#9;&#10;&#13;&quot;&gt;\">é&#13;\"&lt;</a>");
        assert_eq!(first_match(source, "/a/text()", None), "é&#x0d;\"&lt;");
        assert_eq!(first_match(source, "/a/text()", Some(&|_| false)), "&#xE9;&#x0d;\"&lt;");
    }

    #[test]
    fn a_document_has_a_declaration_and_a_line_for_each_child() {
        assert_eq!(
            first_match("<!--c--><a b='é'/><?p?>", "/", None),
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<!--c-->\n<a b=\"é\"/>\n<?p?>\n"
        );
    }
}
