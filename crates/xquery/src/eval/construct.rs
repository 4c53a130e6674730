//! Constructors. One that stands in the content of another builds its node in place, and so is not copied.

use std::rc::Rc;

use xmlb_model::atomic::{Atomic, Type};
use xmlb_model::error::excerpt;
use xmlb_model::tree::Kind;
use xmlb_model::xml::{QualifiedName, XML_NAMESPACE, XMLNS_NAMESPACE, chars};
use xmlb_model::{Result, strings};

use super::{Focus, Frame};
use crate::data::{Builder, Copying, Sequence};
use crate::expr::{Expr, Op};
use crate::namespaces::Namespaces;

/// For an attribute that has a namespace and no prefix. Its element changes it if it is taken.
const SPARE_PREFIX: &str = "ns0";

/// The name that `value` gives an element, an attribute or a processing instruction.
pub(super) fn node_name(value: &Sequence, kind: Kind, namespaces: &Namespaces) -> Result<Rc<QualifiedName>> {
    let what = kind.xpath_name();
    let name = match value.one_atomic("the name of a node")? {
        Atomic::QName(name) if kind != Kind::Instruction => name,
        Atomic::String(text, own) if own != Type::AnyUri && kind == Kind::Instruction => match chars::trim(&text) {
            target if chars::check_ncname(target).is_err() => {
                return fail!("XQDY0041", "\"{}\" cannot name a {what}", excerpt(target));
            }
            target if target.eq_ignore_ascii_case("xml") => {
                return fail!("XQDY0064", "\"{target}\" cannot name a {what}");
            }
            target => QualifiedName::new("", target, "").into(),
        },
        Atomic::String(text, own) if own != Type::AnyUri => match namespaces.parse_name(&text, kind) {
            Some(name) => name.into(),
            None => {
                return fail!("XQDY0074", "\"{}\" is not a valid name, or its prefix is not declared", excerpt(&text));
            }
        },
        other => return fail!("XPTY0004", "an {} cannot be the name of a node", other.kind()),
    };
    let name = match &*name.uri {
        _ if kind != Kind::Attribute || !name.prefix.is_empty() => name,
        "" => name,
        uri => QualifiedName::new(if uri == XML_NAMESPACE { "xml" } else { SPARE_PREFIX }, &name.local, uri).into(),
    };
    check_name(&name, kind).map(|()| name)
}

#[inline]
fn check_name(name: &QualifiedName, kind: Kind) -> Result<()> {
    let is_reserved = &*name.prefix == "xmlns"
        || *name.uri == *XMLNS_NAMESPACE
        || (&*name.prefix == "xml") != (*name.uri == *XML_NAMESPACE)
        || kind == Kind::Attribute && name.is("", "xmlns");
    if is_reserved {
        return fail!(if kind == Kind::Attribute { "XQDY0044" } else { "XQDY0096" }, "the name \"{name}\" is reserved");
    }
    Ok(())
}

/// Checks the text of a comment or of a processing instruction, and gives what is kept of it.
pub(super) fn checked_text(kind: Kind, text: &str) -> Result<&str> {
    match kind {
        Kind::Comment if text.contains("--") || text.ends_with('-') => {
            fail!("XQDY0072", "a comment cannot hold \"--\" or end with \"-\"")
        }
        Kind::Instruction if text.contains("?>") => fail!("XQDY0026", "a processing instruction cannot hold \"?>\""),
        Kind::Instruction => Ok(text.trim_start_matches(chars::is_space)),
        _ => Ok(text),
    }
}

impl<'t> Frame<'_, 't> {
    pub(super) fn construct(&self, expr: &'t Expr, focus: &Focus<'t>) -> Result<Sequence<'t>> {
        let mut builder = Builder::default();
        if matches!(expr.op, Op::Text) {
            let mut text = String::new();
            if !self.append_text(&expr.args[0], focus, &mut text)? {
                return Ok(Sequence::EMPTY);
            }
            builder.add_text(&text)?;
        } else {
            self.build(expr, focus, &mut builder)?;
        }
        Ok(builder.finish(self.state.query.settings.base_uri.clone()).into())
    }

    fn name(
        &self,
        expr: &'t Expr,
        kind: Kind,
        namespaces: &Namespaces,
        focus: &Focus<'t>,
    ) -> Result<Rc<QualifiedName>> {
        match &expr.op {
            Op::Constant(Atomic::QName(name)) if name.uri.is_empty() => {
                check_name(name, kind).map(|()| Rc::clone(name))
            }
            _ => node_name(&self.eval(expr, focus)?, kind, namespaces),
        }
    }

    /// Adds the node of a constructor.
    fn build(&self, expr: &'t Expr, focus: &Focus<'t>, builder: &mut Builder) -> Result<()> {
        let args = &expr.args[..];
        match &expr.op {
            Op::Document => {
                builder.start_document()?;
                self.content(&args[0], focus, builder)?;
                builder.close()
            }
            Op::Element(element) => {
                builder.start_element(self.name(&args[0], Kind::Element, &element.namespaces, focus)?)?;
                element.declared.declared().try_for_each(|(prefix, uri)| builder.add_outer_namespace(prefix, uri))?;
                for part in &args[1..] {
                    match part.op {
                        Op::Sequence | Op::Constant(_) => self.content(part, focus, builder)?,
                        _ => self.build(part, focus, builder).map_err(|error| self.locate(error, part))?,
                    }
                    builder.end_expression();
                }
                builder.close()
            }
            Op::Attribute(namespaces) => {
                let name = self.name(&args[0], Kind::Attribute, namespaces, focus)?;
                let value = self.text(&args[1], focus)?;
                let value = if name.is(XML_NAMESPACE, "id") { strings::normalize_space(&value)?.into() } else { value };
                builder.add_attribute(name, &value)
            }
            Op::Instruction => {
                let name =
                    node_name(&self.eval(&args[0], focus)?, Kind::Instruction, &self.state.query.settings.namespaces)?;
                builder.add_instruction(&name.local, checked_text(Kind::Instruction, &self.text(&args[1], focus)?)?)
            }
            Op::Namespace => self.namespace(args, focus, builder),
            _ => builder.add_comment(checked_text(Kind::Comment, &self.text(&args[0], focus)?)?),
        }
    }

    fn namespace(&self, args: &'t [Expr], focus: &Focus<'t>, builder: &mut Builder) -> Result<()> {
        let prefix = self.eval(&args[0], focus)?.optional_atomic("a prefix")?;
        let prefix = match &prefix {
            None => "",
            Some(Atomic::String(text, kind)) if *kind != Type::AnyUri => chars::trim(text),
            Some(other) => return fail!("XPTY0004", "an {} cannot be a prefix", other.kind()),
        };
        if !prefix.is_empty() && chars::check_ncname(prefix).is_err() {
            return fail!("XQDY0074", "\"{}\" is not a valid prefix", excerpt(prefix));
        }
        let uri = strings::normalize_space(&self.text(&args[1], focus)?)?;
        if prefix == "xmlns" || uri.is_empty() || uri == XMLNS_NAMESPACE || (prefix == "xml") != (uri == XML_NAMESPACE)
        {
            return fail!("XQDY0101", "prefix \"{}\" cannot be bound to \"{}\"", excerpt(prefix), excerpt(&uri));
        }
        builder.add_namespace(prefix, &uri)
    }

    /// Adds the value of an expression to the open node.
    fn content(&self, expr: &'t Expr, focus: &Focus<'t>, builder: &mut Builder) -> Result<()> {
        self.state.ticker.tick();
        let copying = self.state.query.settings.copying;
        match &expr.op {
            Op::Constant(value) => builder.add_atomic(value),
            Op::Sequence => expr.args.iter().try_for_each(|part| self.content(part, focus, builder)),
            Op::If | Op::Switch | Op::Typeswitch(_) => {
                self.branch(expr, focus).and_then(|branch| self.content(branch, focus, builder))
            }
            Op::Flwor => self
                .flwor(&expr.args, focus, &mut |result| self.content(result, focus, builder).map(|()| true))
                .map(drop),
            Op::Element(_) | Op::Attribute(_) if copying == Copying::default() => self.build(expr, focus, builder),
            _ => self.each(expr, focus, &mut |item| builder.add(&item, copying).map(|()| true)).map(drop),
        }
        .map_err(|error| self.locate(error, expr))
    }
}
