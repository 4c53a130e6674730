//! Turns a stored document, or part of one, back into events.

use xmlb_model::Result;
use xmlb_model::tree::{Kind, Tree};
use xmlb_model::xml::{Name, Output, Repertoire, Sink, Writer};

use super::Store;
use super::node::Node;
use super::path_tree::Class;
use super::walk::Below;
use crate::value::Builder;

struct OpenElement<'a> {
    level: usize,
    name: Name<'a>,
}

impl Store<'_> {
    /// As [`Tree::replay`].
    pub(super) fn replay_alone(&self, top: &Node, sink: &mut impl Sink) -> Result<()> {
        let mut open = Vec::new();
        match self.kind(top)? {
            Kind::Attribute | Kind::Namespace => return sink.text(&self.string_value(top)?),
            Kind::Element => {
                self.emit(top, &mut open, sink)?;
                for (prefix, declaration) in self.declarations(top)? {
                    let entry = self.own_entry(&declaration)?;
                    if !declaration.position().starts_with(top.position()) && !entry.value()?.is_empty() {
                        sink.namespace(prefix, entry.value()?)?;
                    }
                }
            }
            _ => self.emit(top, &mut open, sink)?,
        }
        let mut below = Below::new(top.clone());
        let mut in_tag = !open.is_empty();
        while let Some(node) = below.next(self)? {
            let class = self.path(&node).class;
            if !class.is_in_tag() {
                if in_tag {
                    sink.end_attributes()?;
                }
                in_tag = class == Class::Element;
            }
            while let Some(OpenElement { name, .. }) = open.pop_if(|element| element.level >= self.path(&node).level) {
                sink.end(name)?;
            }
            self.emit(&node, &mut open, sink)?;
        }
        if in_tag {
            sink.end_attributes()?;
        }
        open.into_iter().rev().try_for_each(|element| sink.end(element.name))
    }

    #[inline]
    fn emit<'s>(&'s self, node: &Node, open: &mut Vec<OpenElement<'s>>, sink: &mut impl Sink) -> Result<()> {
        let path = self.path(node);
        let name = path.name();
        match path.class {
            Class::Document => Ok(()),
            Class::Element => sink.start(name).map(|()| open.push(OpenElement { level: path.level, name })),
            Class::Attribute => sink.attribute(name, self.own_entry(node)?.value()?),
            Class::Text | Class::Piece => sink.text(self.own_entry(node)?.value()?),
            Class::Comment => sink.comment(self.own_entry(node)?.value()?),
            Class::Instruction => sink.instruction(name.local, self.own_entry(node)?.value()?),
            Class::Declaration => sink.namespace(name.local, self.own_entry(node)?.value()?),
            Class::Doctype => sink.doctype(self.own_entry(node)?.value()?),
        }
    }

    /// A node as an `xmlb` value.
    pub fn extract(&self, node: &Node) -> Result<Vec<u8>> {
        Builder::build(|builder| self.replay(node, builder))
    }

    /// A node as markup. An attribute or a namespace node is written as in a start tag, after a space.
    pub fn write<O: Output>(&self, node: &Node, out: O, repertoire: Option<Repertoire>) -> Result<O> {
        let mut writer = Writer::new(out, repertoire);
        match self.kind(node)? {
            Kind::Attribute => writer.attribute(self.name(node)?, &self.string_value(node)?),
            Kind::Namespace => writer.namespace(self.name(node)?.local, &self.string_value(node)?),
            _ => self.replay(node, &mut writer),
        }?;
        Ok(writer.finish())
    }
}
