//! Chooses the namespace declarations that a view's paths share.

use foldhash::{HashMap, HashSet};
use xmlb_model::cancel::Ticker;
use xmlb_model::xml::{ANY_NAMESPACE, Name, XML_NAMESPACE};
use xmlb_model::{Result, fallible};

use super::describe::exact_test;
use super::profile::Step;

#[derive(Default)]
pub struct Prolog<'p> {
    pub declarations: Vec<String>,
    /// The namespace of elements with no prefix.
    default: &'p str,
    prefixes: HashMap<&'p str, String>,
    taken: HashSet<String>,
    /// How many prefixes were made up.
    numbered: usize,
}

/// `None` if it has both kinds of quote, since XPath 1.0 has no escapes.
fn literal(uri: &str) -> Option<String> {
    ['"', '\''].into_iter().find(|&quote| !uri.contains(quote)).map(|quote| format!("{quote}{uri}{quote}"))
}

impl<'p> Prolog<'p> {
    /// Each namespace keeps the prefix that it was first seen with, unless another has taken that.
    pub fn new(steps: &[&'p Step]) -> Result<Self> {
        let mut prolog = Self::default();
        let elements = || steps.iter().filter(|step| !step.is_attribute);
        if elements().all(|step| !step.uri.is_empty())
            && let Some(step) = elements().find(|step| step.prefix.is_empty() && *step.uri != *ANY_NAMESPACE)
            && let Some(uri) = literal(&step.uri)
        {
            prolog.default = &step.uri;
            prolog.declarations.push(format!("declare default element namespace {uri};"));
        }
        let ticker = Ticker::default();
        for step in steps {
            ticker.tick();
            if !prolog.is_default(step) && *step.uri != *XML_NAMESPACE && !prolog.prefixes.contains_key(&*step.uri) {
                prolog.declare(step)?;
            }
        }
        Ok(prolog)
    }

    fn is_default(&self, step: &Step) -> bool {
        *step.uri == *if step.is_attribute { "" } else { self.default }
    }

    fn declare(&mut self, step: &'p Step) -> Result<()> {
        fallible::check_room_if_large(3 * (step.prefix.len() + step.uri.len()))?;
        let Some(uri) = literal(&step.uri) else { return Ok(()) };
        let mut prefix = step.prefix.to_string();
        while prefix.is_empty() || !self.taken.insert(prefix.clone()) {
            self.numbered += 1;
            prefix = format!("ns{}", self.numbered);
        }
        fallible::push(&mut self.declarations, format!("declare namespace {prefix} = {uri};"))?;
        self.prefixes.insert(&step.uri, prefix);
        Ok(())
    }

    /// The test for a step's name, under these declarations.
    pub fn test(&self, step: &Step) -> Result<String> {
        match self.prefixes.get(&*step.uri) {
            _ if self.is_default(step) => fallible::owned((*step.local).into()),
            Some(prefix) => exact_test(Name { prefix, ..step.name() }, true),
            None => exact_test(step.name(), *step.uri == *XML_NAMESPACE),
        }
    }
}
