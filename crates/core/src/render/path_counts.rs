//! The distinct element and attribute paths of a value.

use foldhash::HashMap;
use xmlb_model::tree::{NameTest, NodeTest, Tree, Walk};
use xmlb_model::xml::Name;
use xmlb_model::{cancel, fallible};

struct Step<'d> {
    parent: Option<usize>,
    attribute: bool,
    /// Its prefix is empty if the document spells the name in more than one way.
    name: Name<'d>,
    count: u64,
}

struct OpenElement<N> {
    end: N,
    step: usize,
}

/// Reports each path, in order of first appearance, with the number of nodes that it selects.
pub fn paths<T: Tree, E: From<xmlb_model::Error>>(
    document: &T,
    mut report: impl FnMut(&str, u64) -> Result<(), E>,
) -> Result<(), E> {
    let mut steps = Vec::<Step>::new();
    let mut known = HashMap::default();
    // The namespace that a prefixed name has under a path; `None` if it has several.
    let mut meanings = HashMap::default();
    let mut count = |parent: Option<usize>, attribute: bool, node: &T::Node| {
        let name = document.name(node)?;
        fallible::reserve(|| known.try_reserve(1).and_then(|()| meanings.try_reserve(1)))?;
        let index = *known.entry((parent, attribute, name.uri, name.local)).or_insert(steps.len());
        if index == steps.len() {
            fallible::push(&mut steps, Step { parent, attribute, name, count: 0 })?;
        }
        steps[index].count += 1;
        if steps[index].name.prefix != name.prefix {
            steps[index].name.prefix = "";
        }
        let meaning = meanings.entry((parent, attribute, name.prefix, name.local)).or_insert(Some(name.uri));
        *meaning = meaning.filter(|&uri| uri == name.uri);
        Ok::<_, xmlb_model::Error>(index)
    };
    let elements = document.resolve(&NodeTest::Element(NameTest::default()))?;
    let attributes = document.resolve(&NodeTest::Any)?;
    let mut open = Vec::<OpenElement<T::Node>>::new();
    document.walk(&document.root(), Walk::Descendants, &elements, &mut |element| {
        while open.pop_if(|ancestor| ancestor.end <= element).is_some() {}
        let step = count(open.last().map(|parent| parent.step), false, &element)?;
        open.push(OpenElement { end: document.subtree_end(&element)?, step });
        document.walk(&element, Walk::Attributes, &attributes, &mut |node| count(Some(step), true, &node).map(|_| true))
    })?;
    let spell = |&Step { parent, attribute, name, .. }: &Step| {
        let has_one_meaning = meanings.get(&(parent, attribute, name.prefix, name.local)).is_some_and(Option::is_some);
        let name = spell_name(name, has_one_meaning).unwrap_or_else(|| format!("*:{}", name.local));
        format!("/{}{name}", if attribute { "@" } else { "" })
    };
    let mut spellings = Vec::new();
    for step in &steps {
        cancel::poll();
        fallible::check_room_if_large(2 * (step.name.prefix.len() + step.name.local.len() + step.name.uri.len()))?;
        fallible::push(&mut spellings, spell(step))?;
    }
    for (index, step) in steps.iter().enumerate() {
        cancel::poll();
        let chain: Vec<usize> = std::iter::successors(Some(index), |&index| steps[index].parent).collect();
        let mut path = String::new();
        chain.iter().rev().try_for_each(|&index| fallible::append(&mut path, &spellings[index]))?;
        report(&path, step.count)?;
    }
    Ok(())
}

/// A test for exactly this name that needs no declaration. It uses the prefix if that stands for no other namespace.
/// `None` if it would need a URI that cannot stand between braces.
pub fn spell_name(name: Name, prefix_has_one_meaning: bool) -> Option<String> {
    if name.uri.is_empty() || !name.prefix.is_empty() && prefix_has_one_meaning {
        return Some(name.qualified());
    }
    (!name.uri.contains(['{', '}'])).then(|| format!("Q{{{}}}{}", name.uri, name.local))
}
