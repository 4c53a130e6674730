//! Sequence types and kind tests.

use std::rc::Rc;

use xmlb_model::Result;
use xmlb_model::atomic::{SCHEMA_NAMESPACE, Type};
use xmlb_model::error::excerpt;
use xmlb_model::tree::{Kind, NameTest};
use xmlb_model::xml::chars;

use super::Parser;
use super::prolog::is_visibility;
use crate::expr::Cast;
use crate::types::{ItemType, KindTest, SequenceType, Signature};

/// The types of XML Schema that are neither atomic nor lists.
const GENERAL_TYPES: [&str; 3] = ["anyType", "anySimpleType", "untyped"];

/// The kind that a test with this keyword asks for. `node` asks for none.
fn tested_kind(keyword: &str) -> Option<Option<Kind>> {
    Some(Some(match keyword {
        "node" => return Some(None),
        "document-node" => Kind::Document,
        "element" | "schema-element" => Kind::Element,
        "attribute" | "schema-attribute" => Kind::Attribute,
        "namespace-node" => Kind::Namespace,
        "text" => Kind::Text,
        "comment" => Kind::Comment,
        "processing-instruction" => Kind::Instruction,
        _ => return None,
    }))
}

impl Parser<'_> {
    pub(super) fn declared_type(&mut self) -> Result<Option<SequenceType>> {
        self.eat("as").then(|| self.sequence_type()).transpose()
    }

    pub(super) fn sequence_type(&mut self) -> Result<SequenceType> {
        if self.eat("empty-sequence ( )") {
            return Ok(SequenceType { item: ItemType::Any, least: 0, most: 0 });
        }
        let item = self.item_type()?;
        let occurrences = [("?", 0, 1), ("*", 0, usize::MAX), ("+", 1, usize::MAX)];
        let (_, least, most) = occurrences.into_iter().find(|(symbol, ..)| self.eat(symbol)).unwrap_or(("", 1, 1));
        Ok(SequenceType { item, least, most })
    }

    pub(super) fn item_type(&mut self) -> Result<ItemType> {
        self.nested(|parser| {
            if parser.sees_kind_test() {
                return Ok(ItemType::Node(parser.kind_test()?.into()));
            }
            let item = if parser.sees("%") || parser.sees("function (") {
                return parser.function_test();
            } else if parser.eat("item (") {
                ItemType::Any
            } else if parser.eat("map ( *") {
                ItemType::Map(None)
            } else if parser.eat("map (") {
                let key = parser.atomic_type()?;
                parser.expect(",")?;
                ItemType::Map(Some((key, parser.sequence_type()?.into())))
            } else if parser.eat("array ( *") {
                ItemType::Array(None)
            } else if parser.eat("array (") {
                ItemType::Array(Some(parser.sequence_type()?.into()))
            } else if parser.eat("(") {
                parser.item_type()?
            } else {
                return parser.atomic_type().map(ItemType::Atomic);
            };
            parser.expect(")").map(|()| item)
        })
    }

    fn function_test(&mut self) -> Result<ItemType> {
        if self.annotations()?.iter().any(is_visibility) {
            self.defer(self.at, "XQST0045", "a function test cannot be %public or %private");
        }
        self.expect("function (")?;
        if self.eat("* )") {
            return Ok(ItemType::Function(None));
        }
        let parameters = self.list_until(")", Self::sequence_type)?;
        self.expect("as")?;
        Ok(ItemType::Function(Some(Rc::new(Signature { parameters, result: self.sequence_type()? }))))
    }

    fn atomic_type(&mut self) -> Result<Type> {
        let at = self.here();
        let name = self.name(None)?;
        Ok(Type::named(&name.local).filter(|_| *name.uri == *SCHEMA_NAMESPACE).unwrap_or_else(|| {
            self.defer(at, "XPST0051", format!("{name} is not an atomic type"));
            Type::AnyAtomic
        }))
    }

    pub(super) fn cast_target(&mut self) -> Result<Cast> {
        let at = self.here();
        let name = self.name(None)?;
        let allows_empty = self.eat("?");
        let cast = Cast::to(&name, &self.settings.namespaces).unwrap_or_else(|| {
            match *name.uri == *SCHEMA_NAMESPACE
                && ["NOTATION", "anyAtomicType", "anySimpleType"].contains(&&*name.local)
            {
                true => self.defer(at, "XPST0080", format!("nothing can be cast to {name}")),
                false => self.defer(at, "XQST0052", format!("{name} is not a simple type")),
            }
            Cast { target: Type::Error, is_list: false, allows_empty, namespaces: Default::default() }
        });
        Ok(Cast { allows_empty, ..cast })
    }

    pub(super) fn sees_kind_test(&mut self) -> bool {
        let word = self.word();
        tested_kind(word).is_some() && self.ahead(|parser| parser.eat(word) && parser.sees("("))
    }

    pub(super) fn kind_test(&mut self) -> Result<KindTest> {
        let at = self.here();
        let keyword = self.ncname()?;
        let mut test = KindTest { kind: tested_kind(keyword).flatten(), ..KindTest::default() };
        self.expect("(")?;
        match keyword {
            "schema-element" | "schema-attribute" => {
                let name = self.name(None)?;
                self.defer(at, "XPST0008", format!("no schema declares {name}"));
            }
            _ if self.sees(")") => {}
            "element" | "attribute" => self.name_and_annotation(&mut test)?,
            "document-node" if self.sees("element (") || self.sees("schema-element (") => {
                test.element = Some(self.kind_test()?.into())
            }
            "processing-instruction" if self.sees_string() => {
                let target = self.uri_literal()?;
                if chars::check_ncname(&target).is_err() {
                    self.defer(
                        at,
                        "XPTY0004",
                        format!("\"{}\" cannot name a processing instruction", excerpt(&target)),
                    );
                }
                test.name.local = Some(target);
            }
            "processing-instruction" => test.name.local = Some(self.ncname()?.into()),
            _ => {}
        }
        self.expect(")").map(|()| test)
    }

    fn name_and_annotation(&mut self, test: &mut KindTest) -> Result<()> {
        let is_element = test.kind == Some(Kind::Element);
        if !self.eat("*") {
            let written = self.written_name()?;
            let name = self.resolve(&written, (!is_element).then_some(""));
            let is_in_any = is_element && !written.word().is_empty() && self.settings.namespaces.default_is_any();
            test.name = NameTest {
                uri: (!is_in_any).then(|| (*name.uri).into()),
                prefix: None,
                local: Some((*name.local).into()),
            };
        }
        if self.eat(",") {
            let at = self.here();
            let name = self.name(None)?;
            let is_listed = Type::named(&name.local).is_some() || GENERAL_TYPES.contains(&&*name.local);
            if !(*name.uri == *SCHEMA_NAMESPACE && is_listed) && Cast::to(&name, &self.declared).is_none() {
                self.defer(at, "XPST0008", format!("there is no type {name}"));
            }
            test.annotation = Some(name.local.clone());
            test.is_nillable = is_element && self.eat("?");
        }
        Ok(())
    }
}
