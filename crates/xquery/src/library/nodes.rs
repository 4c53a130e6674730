//! Functions on nodes.

use std::fmt::Write;
use std::hash::{Hash, Hasher};

use foldhash::HashSet;
use xmlb_model::atomic::{Atomic, Type};
use xmlb_model::cancel::Ticker;
use xmlb_model::tree::{Axis, Kind, NameTest, NodeTest, push_node, sort_and_dedup};
use xmlb_model::xml::{self, Expect, Input, Name, QualifiedName, XML_NAMESPACE, chars};
use xmlb_model::{ErrorKind, Result, fallible, strings};

use super::Table;
use super::call::{Call, give, string, typed_text, unless_empty};
use crate::data::{Builder, Copying, Node, Sequence};
use crate::namespaces::FUNCTIONS;
use crate::uri;

pub const TABLE: Table = &[
    ("name(node()? = .) as xs:string", |call| string(name(call)?.qualified())),
    ("local-name(node()? = .) as xs:string", |call| string(name(call)?.local)),
    ("namespace-uri(node()? = .) as xs:anyURI", |call| typed_text(Some(name(call)?.uri), Type::AnyUri)),
    ("node-name(node()? = .) as xs:QName?", |call| {
        give(
            Some(name(call)?)
                .filter(|name| !name.local.is_empty())
                .map(|name| Atomic::QName(QualifiedName::from(name).into())),
        )
    }),
    ("nilled(node()? = .) as xs:boolean?", |call| {
        unless_empty(call.node(0), |node| Ok((node.kind()? == Kind::Element).then_some(false)))
    }),
    ("root(node()? = .) as node()?", |call| give(call.node(0).map(Node::root))),
    ("has-children(node()? = .) as xs:boolean", |call| {
        give(!call.node(0).map_or(Ok(true), |node| node.walk(Axis::Child, NodeTest::Any, &mut |_| Ok(false)))?)
    }),
    ("base-uri(node()? = .) as xs:anyURI?", |call| unless_empty(call.node(0), base_uri)),
    ("document-uri(node()? = .) as xs:anyURI?", |call| {
        typed_text(
            call.node(0).filter(|node| node.is_root()).and_then(|node| node.source.document_uri.as_ref()),
            Type::AnyUri,
        )
    }),
    ("lang(xs:string?, node() = .) as xs:boolean", |call| {
        let languages = inherited(call.node(1), "lang")?;
        give(languages.first().map_or(Ok(false), |language| strings::is_language(language, call.text(0)))?)
    }),
    ("path(node()? = .) as xs:string?", |call| unless_empty(call.node(0), path)),
    ("generate-id(node()? = .) as xs:string", |call| {
        let mut id = Id(String::new());
        call.node(0).into_iter().for_each(|node| node.hash(&mut id));
        string(id.0)
    }),
    ("id(xs:string*, node() = .) as element()*", by_id),
    ("element-with-id(xs:string*, node() = .) as element()*", by_id),
    // No tree keeps which attributes a DTD declares as references.
    ("idref(xs:string*, node() = .) as node()*", |call| document(call).map(|_| Sequence::EMPTY)),
    ("outermost(node()*) as node()*", |call| {
        let mut kept: Vec<Node> = Vec::new();
        for node in in_order(&call.args[0])? {
            if !kept.last().map_or(Ok(false), |outer| outer.contains(&node))? {
                push_node(&mut kept, node)?;
            }
        }
        Sequence::of(kept.into_iter().map(Ok))
    }),
    ("innermost(node()*) as node()*", |call| {
        let nodes = in_order(&call.args[0])?;
        let holds_next = |index: usize| nodes.get(index + 1).map_or(Ok(false), |next| nodes[index].contains(next));
        Sequence::of(
            (0..nodes.len())
                .filter_map(|index| holds_next(index).map(|holds| (!holds).then(|| nodes[index].clone())).transpose()),
        )
    }),
    ("parse-xml(xs:string?) as document-node(element(*))?", |call| parse(call, true)),
    ("parse-xml-fragment(xs:string?) as document-node()?", |call| parse(call, false)),
];

fn name<'c>(call: &Call<'c, '_>) -> Result<Name<'c>> {
    call.node(0).map_or(Ok(Name::default()), Node::name)
}

fn in_order<'t>(nodes: &Sequence<'t>) -> Result<Vec<Node<'t>>> {
    let mut all = Vec::new();
    nodes.each(&mut |item| item.as_node().map_or(Ok(true), |node| push_node(&mut all, node.clone())))?;
    sort_and_dedup(&mut all);
    Ok(all)
}

/// The values of an `xml:` attribute on a node and above it, nearest first.
fn inherited(node: Option<&Node>, local: &str) -> Result<Vec<String>> {
    let elements =
        node.map_or(Ok(Vec::new()), |node| node.select(Axis::AncestorOrSelf, NodeTest::Element(NameTest::default())))?;
    elements.iter().filter_map(|element| element.attribute(XML_NAMESPACE, local).transpose()).collect()
}

fn base_uri<'t>(node: &Node<'t>) -> Result<Sequence<'t>> {
    let has_own = matches!(node.root().kind()?, Kind::Document | Kind::Element) && node.kind()? != Kind::Namespace;
    let mut base = node.source.base_uri.as_deref().filter(|_| has_own).map(str::to_owned);
    for relative in inherited(Some(node), "base")?.into_iter().rev() {
        base = base.and_then(|base| uri::resolve(&relative, &base)).or(Some(relative));
    }
    typed_text(base, Type::AnyUri)
}

fn path<'t>(node: &Node<'t>) -> Result<Sequence<'t>> {
    let mut text = String::new();
    let mut line = node.select(Axis::AncestorOrSelf, NodeTest::Any)?;
    match line.pop().map(|root| root.kind()).transpose()? {
        Some(Kind::Document) => text += if line.is_empty() { "/" } else { "" },
        _ => text = format!("Q{{{FUNCTIONS}}}root()"),
    }
    for node in line.iter().rev() {
        let Name { local, uri, .. } = node.name()?;
        let (step, test) = match node.kind()? {
            Kind::Attribute if uri.is_empty() => (format!("/@{local}"), None),
            Kind::Attribute => (format!("/@Q{{{uri}}}{local}"), None),
            Kind::Text => ("/text()".into(), Some(NodeTest::Text)),
            Kind::Comment => ("/comment()".into(), Some(NodeTest::Comment)),
            Kind::Instruction => {
                (format!("/processing-instruction({local})"), Some(NodeTest::Instruction(Some(local.into()))))
            }
            _ => {
                let test = NameTest { uri: Some(uri.into()), prefix: None, local: Some(local.into()) };
                (format!("/Q{{{uri}}}{local}"), Some(NodeTest::Element(test)))
            }
        };
        fallible::append(&mut text, &step)?;
        if let Some(test) = test {
            _ = write!(text, "[{}]", node.select(Axis::PrecedingSibling, test)?.len() + 1);
        }
    }
    string(text)
}

/// Spells out what a node's hash is made from.
struct Id(String);

impl Hasher for Id {
    fn write(&mut self, bytes: &[u8]) {
        let significant = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        _ = write!(self.0, "n{}x", bytes.len());
        bytes[..significant].iter().for_each(|byte| _ = write!(self.0, "{byte:02x}"));
    }

    fn finish(&self) -> u64 {
        0
    }
}

/// That of the second argument.
fn document<'t>(call: &Call<'_, 't>) -> Result<Node<'t>> {
    match call.node(1).map(Node::root) {
        Some(root) if root.kind()? == Kind::Document => Ok(root),
        _ => fail!("FODC0001", "IDs can be found only in a document"),
    }
}

fn by_id<'t>(call: &Call<'_, 't>) -> Result<Sequence<'t>> {
    let root = document(call)?;
    let mut asked = HashSet::default();
    let mut found = Vec::new();
    let ticker = Ticker::default();
    call.args[0].each(&mut |item| {
        for id in item.string_value()?.split(chars::is_space).filter(|id| chars::check_ncname(id).is_ok()) {
            ticker.tick();
            if asked.insert(id.to_owned()) {
                found.extend(root.source.tree.element_by_id(id)?.map(|handle| root.with(handle)));
            }
        }
        Ok(true)
    })?;
    sort_and_dedup(&mut found);
    Sequence::of(found.into_iter().map(Ok))
}

fn parse<'t>(call: &Call<'_, 't>, is_document: bool) -> Result<Sequence<'t>> {
    unless_empty(call.optional_text(0), |text| {
        let mut builder = Builder::default();
        builder.start_document()?;
        let expect = if is_document { Expect::Document { dtd: None } } else { Expect::Content };
        match xml::read(Input::text(text), expect, &mut builder.sink(Copying::default())) {
            Err(error) if matches!(error.kind(), ErrorKind::Document | ErrorKind::Content) => {
                return fail!("FODC0006", "{}", error.cause());
            }
            outcome => outcome?,
        };
        builder.close()?;
        Ok(builder.finish(call.settings().base_uri.clone()))
    })
}
