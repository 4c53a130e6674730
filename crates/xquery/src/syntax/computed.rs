//! Computed constructors, and the other expressions that are a keyword and braces.

use xmlb_model::Result;
use xmlb_model::atomic::Atomic;

use super::Parser;
use crate::expr::{Element, Expr, Op};

impl Parser<'_> {
    pub(super) fn sees_keyword_before_braces(&mut self) -> bool {
        let word = self.word();
        let takes_name = match word {
            "element" | "attribute" | "namespace" | "processing-instruction" => true,
            "document" | "text" | "comment" | "map" | "array" | "ordered" | "unordered" => false,
            _ => return false,
        };
        self.ahead(|parser| {
            parser.eat(word) && (parser.sees("{") || takes_name && parser.skip_name() && parser.sees("{"))
        })
    }

    pub(super) fn element_op(&self) -> Op {
        Op::Element(Element { namespaces: self.settings.namespaces.clone(), declared: self.declared.clone() }.into())
    }

    pub(super) fn computed_constructor(&mut self, at: usize) -> Result<Expr> {
        let keyword = self.ncname()?;
        let mut args = Vec::new();
        match keyword {
            "ordered" | "unordered" => return self.enclosed(),
            "document" | "text" | "comment" | "array" => {}
            "namespace" if self.sees("{") => args.push(self.enclosed()?),
            _ if self.eat("{") => {
                args.push(self.expression()?);
                self.expect("}")?;
            }
            "element" | "attribute" => {
                let name = self.name((keyword == "attribute").then_some(""))?;
                args.push(self.leaf(Op::Constant(Atomic::QName(name))));
            }
            _ => args.push(self.ncname().map(|name| self.string(name))?),
        }
        let content = self.enclosed()?;
        let (op, wrapper) = match keyword {
            "array" => (Op::ArrayOfItems, Op::Sequence),
            "document" => (Op::Document, Op::Sequence),
            "text" => (Op::Text, Op::Sequence),
            "element" => (self.element_op(), Op::Sequence),
            "attribute" => (Op::Attribute(self.settings.namespaces.clone()), Op::Template),
            "comment" => (Op::Comment, Op::Template),
            "namespace" => (Op::Namespace, Op::Template),
            _ => (Op::Instruction, Op::Template),
        };
        args.push(self.make(wrapper, vec![content], at)?);
        self.make(op, args, at)
    }
}
