//! The steps that lead to the children of a node. They need no declarations, and have a position only where a sibling
//! passes the same test.

use foldhash::HashMap;
use xmlb_model::cancel::Ticker;
use xmlb_model::tree::{Kind, Tree};
use xmlb_model::{Result, fallible};

use super::outline::Outline;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Test<'t> {
    /// An element by its prefix as written, or else in no namespace.
    Written {
        prefix: &'t str,
        local: &'t str,
    },
    AnyNamespace {
        local: &'t str,
    },
    Text,
    Comment,
    Instruction {
        target: &'t str,
    },
}

#[derive(Clone, Copy)]
pub struct Step<'t> {
    test: Test<'t>,
    position: Option<usize>,
}

impl Step<'_> {
    pub fn append_to(self, path: &mut String) -> Result<()> {
        let test: &[&str] = match self.test {
            Test::Written { prefix: "", local } => &["/", local],
            Test::Written { prefix, local } => &["/", prefix, ":", local],
            Test::AnyNamespace { local } => &["/*:", local],
            Test::Text => &["/text()"],
            Test::Comment => &["/comment()"],
            Test::Instruction { target } => &["/processing-instruction('", target, "')"],
        };
        test.iter().try_for_each(|piece| fallible::append(path, piece))?;
        self.position.map_or(Ok(()), |position| fallible::append(path, &format!("[{position}]")))
    }
}

/// `children` are all those of one node.
pub fn steps<'t, T: Tree>(outline: &Outline<'t, T>, children: &[usize], ticker: &Ticker) -> Result<Vec<Step<'t>>> {
    let mut counts = HashMap::<Test, usize>::default();
    let mut steps = Vec::new();
    for &child in children {
        ticker.tick();
        fallible::reserve(|| counts.try_reserve(2))?;
        let test = own_test(outline, child)?;
        if let Test::Written { local, .. } = test {
            *counts.entry(Test::AnyNamespace { local }).or_default() += 1;
        }
        let count = counts.entry(test).or_default();
        *count += 1;
        fallible::push(&mut steps, Step { test, position: Some(*count) })?;
    }
    for step in &mut steps {
        ticker.tick();
        step.position.take_if(|_| counts[&step.test] == 1);
    }
    Ok(steps)
}

fn own_test<'t, T: Tree>(outline: &Outline<'t, T>, index: usize) -> Result<Test<'t>> {
    let name = || outline.tree.name(outline.node(index));
    Ok(match outline.entry(index).kind {
        Kind::Text => Test::Text,
        Kind::Comment => Test::Comment,
        Kind::Instruction => Test::Instruction { target: name()?.local },
        _ => match name()? {
            name if name.prefix.is_empty() && !name.uri.is_empty() => Test::AnyNamespace { local: name.local },
            name => Test::Written { prefix: name.prefix, local: name.local },
        },
    })
}
