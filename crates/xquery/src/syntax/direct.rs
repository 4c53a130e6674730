//! Constructors that are written as XML.

use foldhash::HashSet;
use xmlb_model::Result;
use xmlb_model::atomic::Atomic;
use xmlb_model::error::excerpt;
use xmlb_model::xml::{XML_NAMESPACE, XMLNS_NAMESPACE, chars};

use super::Parser;
use super::scanner::Written;
use crate::expr::{Expr, Op};

#[derive(Default)]
struct StartTag<'q> {
    /// Each with its value as an [`Op::Template`].
    attributes: Vec<(Written<'q>, Expr)>,
    declarations: Vec<(&'q str, String)>,
    /// A declaration comes after an expression, whose names it may change.
    declares_late: bool,
}

impl<'q> Parser<'q> {
    pub(super) fn direct_constructor(&mut self) -> Result<Expr> {
        let at = self.at;
        if self.eat_raw("<!--") {
            let text = self.raw_until("--", "a comment")?;
            self.expect_raw(">")?;
            return self.make(Op::Comment, vec![self.string(text)], at);
        }
        // SQL Server inserts text in this way.
        if self.expects_update && self.eat_raw("<![CDATA[") {
            return self.raw_until("]]>", "a CDATA section").map(|text| self.string(text));
        }
        if self.eat_raw("<?") {
            let target = self.raw_ncname()?;
            if target.eq_ignore_ascii_case("xml") {
                return Err(self.error_at(at, "XPST0003", "a processing instruction cannot be named \"xml\""));
            }
            if !self.skip_space() && !self.raw().starts_with("?>") {
                return Err(self.expected("\"?>\""));
            }
            let data = self.raw_until("?>", "a processing instruction")?;
            return self.make(Op::Instruction, vec![self.string(target), self.string(data)], at);
        }
        let namespaces = self.settings.namespaces.clone();
        let declared = self.declared.clone();
        let element = self.nested(|parser| parser.direct_element(at))?;
        self.settings.namespaces = namespaces;
        self.declared = declared;
        Ok(element)
    }

    fn direct_element(&mut self, at: usize) -> Result<Expr> {
        self.expect_raw("<")?;
        let written = self.raw_name()?;
        let attributes = self.attributes()?;
        let name = self.resolve(&written, None);
        let mut args = vec![self.leaf(Op::Constant(Atomic::QName(name)))];
        let mut names = HashSet::default();
        for (written, value) in attributes {
            let name = self.resolve(&written, Some(""));
            if !names.insert(name.clone()) {
                self.defer(written.at, "XQST0040", format!("attribute \"{name}\" is given twice"));
            }
            let name = self.leaf(Op::Constant(Atomic::QName(name)));
            args.push(self.make(Op::Attribute(self.settings.namespaces.clone()), vec![name, value], written.at)?);
        }
        if !self.eat_raw("/>") {
            self.expect_raw(">")?;
            self.content(&written, &mut args)?;
            let end = self.raw_name()?;
            if (end.prefix, end.local) != (written.prefix, written.local) {
                let cause =
                    format!("element \"{}\" has the end tag of \"{}\"", excerpt(written.local), excerpt(end.local));
                self.defer(end.at, "XQST0118", cause);
            }
            self.skip_space();
            self.expect_raw(">")?;
        }
        self.make(self.element_op(), args, at)
    }

    /// It puts the tag's declarations in scope. If one comes late, the tag is read again.
    fn attributes(&mut self) -> Result<Vec<(Written<'q>, Expr)>> {
        let start = self.at;
        if !self.late_declarations.contains_key(&start) {
            let had_error = self.deferred.is_some();
            let functions = self.functions.len();
            let globals = self.globals.len();
            let tag = self.start_tag()?;
            if !tag.declares_late {
                return Ok(tag.attributes);
            }
            self.deferred.take_if(|_| !had_error);
            self.functions.truncate(functions);
            self.globals.truncate(globals);
            self.late_declarations.insert(start, tag.declarations);
            self.at = start;
        }
        for (prefix, uri) in self.late_declarations[&start].clone() {
            self.declare(prefix, &uri);
        }
        Ok(self.start_tag()?.attributes)
    }

    fn start_tag(&mut self) -> Result<StartTag<'q>> {
        let mut tag = StartTag::default();
        let mut after_expression = false;
        while self.skip_space() && self.raw().starts_with(chars::is_name_start) {
            let name = self.raw_name()?;
            self.skip_space();
            self.expect_raw("=")?;
            self.skip_space();
            let (last, parts) = self.attribute_value()?;
            let prefix = match (name.prefix, name.local) {
                ("xmlns", prefix) => prefix,
                ("", "xmlns") => "",
                _ => {
                    after_expression |= !parts.is_empty();
                    let parts =
                        parts.into_iter().chain([self.string(&last)]).filter(|part| !is_empty_text(part)).collect();
                    let value = self.make(Op::Template, parts, name.at)?;
                    tag.attributes.push((name, value));
                    continue;
                }
            };
            let uri = chars::collapse(&last, chars::is_space);
            if !parts.is_empty() {
                self.defer(name.at, "XQST0022", "a namespace declaration cannot have an expression");
            } else if tag.declarations.iter().any(|(earlier, _)| *earlier == prefix) {
                self.defer(name.at, "XQST0071", format!("prefix \"{}\" is declared twice", excerpt(prefix)));
            } else if prefix == "xmlns" || uri == XMLNS_NAMESPACE || (prefix == "xml") != (uri == XML_NAMESPACE) {
                self.defer(
                    name.at,
                    "XQST0070",
                    "the prefixes xml and xmlns, and their namespaces, cannot be bound anew",
                );
            } else if uri.is_empty() && !prefix.is_empty() {
                self.defer(name.at, "XQST0085", format!("prefix \"{}\" cannot be undeclared", excerpt(prefix)));
            }
            self.declare(prefix, &uri);
            tag.declarations.push((prefix, uri));
            tag.declares_late |= after_expression;
        }
        Ok(tag)
    }

    fn declare(&mut self, prefix: &str, uri: &str) {
        if prefix != "xml" {
            self.settings.namespaces.bind(prefix, uri);
            self.declared.bind(prefix, uri);
        }
    }

    /// A doubled brace or a reference, if one comes next.
    fn escaped_character(&mut self) -> Result<Option<char>> {
        match self.raw().as_bytes() {
            [b'&', ..] => self.reference().map(Some),
            _ if self.eat_raw("{{") => Ok(Some('{')),
            _ if self.eat_raw("}}") => Ok(Some('}')),
            [b'}', ..] => Err(self.bad_syntax("a \"}\" closes nothing").with_hint("Write a brace in text as }}.")),
            _ => Ok(None),
        }
    }

    /// The text after the last expression, and all the parts before that.
    fn attribute_value(&mut self) -> Result<(String, Vec<Expr>)> {
        let quote = self.opening_quote()?;
        let mut parts = Vec::new();
        let mut text = String::new();
        loop {
            text += &self.raw_before(|c| "{}<&".contains(c) || quote.contains(c)).replace(['\t', '\n'], " ");
            if let Some(c) = self.escaped_character()? {
                text.push(c);
            } else if self.eat_raw("{") {
                parts.push(self.string(&std::mem::take(&mut text)));
                parts.push(self.expression_until("}")?);
            } else {
                self.expect_raw(quote)?;
                if !self.eat_raw(quote) {
                    return Ok((text, parts));
                }
                text += quote;
            }
        }
    }

    /// Up to and with the `</`. Each expression in braces becomes an [`Op::Sequence`], unlike a nested constructor.
    fn content(&mut self, element: &Written, args: &mut Vec<Expr>) -> Result<()> {
        let mut text = String::new();
        let mut is_boundary_space = true;
        loop {
            let literal = self.raw_before(|c| "{}<&".contains(c));
            text += literal;
            is_boundary_space &= chars::is_blank(literal.as_bytes());
            if let Some(c) = self.escaped_character()? {
                text.push(c);
                is_boundary_space = false;
                continue;
            }
            if self.eat_raw("<![CDATA[") {
                text += self.raw_until("]]>", "a CDATA section")?;
                is_boundary_space = false;
                continue;
            }
            if !text.is_empty() && (self.keeps_boundary_space || !is_boundary_space) {
                args.push(self.string(&text));
            }
            text.clear();
            is_boundary_space = true;
            let at = self.at;
            if self.eat_raw("</") {
                return Ok(());
            } else if self.eat_raw("{") {
                let enclosed = self.expression_until("}")?;
                args.push(self.make(Op::Sequence, vec![enclosed], at)?);
            } else if self.raw().is_empty() {
                return Err(self.error_at(
                    element.at,
                    "XPST0003",
                    format!("element \"{}\" is not closed", excerpt(element.local)),
                ));
            } else {
                args.push(self.direct_constructor()?);
            }
        }
    }
}

fn is_empty_text(part: &Expr) -> bool {
    matches!(&part.op, Op::Constant(value) if value.as_str() == Some(""))
}
