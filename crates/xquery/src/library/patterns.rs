//! Functions with regular expressions.

use std::ops::Range;
use std::rc::Rc;

use xmlb_model::regex::{self, Pattern};
use xmlb_model::xml::{QualifiedName, chars};
use xmlb_model::{Result, cancel};

use super::Table;
use super::call::{Call, give, string};
use crate::data::{Builder, Item, Sequence};
use crate::namespaces::FUNCTIONS;

pub const TABLE: Table = &[
    ("matches(xs:string?, xs:string, xs:string = none) as xs:boolean", |call| {
        give(regex::exact(call.text(1), call.text(2))?.is_match(call.text(0))?)
    }),
    ("replace(xs:string?, xs:string, xs:string, xs:string = none) as xs:string", |call| {
        string(regex::exact(call.text(1), call.text(3))?.replace(call.text(0), call.text(2))?)
    }),
    ("tokenize(xs:string?) as xs:string*", |call| {
        Sequence::of(call.text(0).split(chars::is_space).filter(|token| !token.is_empty()).map(Item::string))
    }),
    ("tokenize(xs:string?, xs:string, xs:string = none) as xs:string*", tokenize),
    ("analyze-string(xs:string?, xs:string, xs:string = none) as element(fn:analyze-string-result)", analyze),
];

type Spans<'s> = &'s [Option<Range<usize>>];

fn separator(call: &Call) -> Result<Rc<Pattern>> {
    let pattern = regex::exact(call.text(1), call.text(2))?;
    pattern.check_matches_something().map(|()| pattern)
}

fn tokenize<'t>(call: &Call<'_, 't>) -> Result<Sequence<'t>> {
    let pattern = separator(call)?;
    let text = call.text(0);
    Sequence::gather(|push| {
        let mut start = 0;
        pattern.for_each_match(text, false, &mut |spans| {
            let found = spans[0].clone().unwrap_or_default();
            push(Item::string(&text[std::mem::replace(&mut start, found.end)..found.start])?).map(drop)
        })?;
        Ok(text.is_empty() || push(Item::string(&text[start..])?)?)
    })
}

struct Analysis<'a> {
    builder: Builder,
    pattern: &'a Pattern,
    text: &'a str,
    /// How much of the text has been added.
    done: usize,
}

impl Analysis<'_> {
    fn open(&mut self, local: &str) -> Result<()> {
        self.builder.start_element(QualifiedName::new("fn", local, FUNCTIONS).into())
    }

    fn text_until(&mut self, end: usize) -> Result<()> {
        self.builder.add_text(&self.text[std::mem::replace(&mut self.done, end)..end])
    }

    fn unmatched_until(&mut self, end: usize) -> Result<()> {
        if self.done < end {
            self.open("non-match")?;
            self.text_until(end)?;
            self.builder.close()?;
        }
        Ok(())
    }

    /// The content of the open element, which is for `group` and ends at `end`.
    fn groups(&mut self, spans: Spans, group: usize, end: usize) -> Result<()> {
        cancel::poll();
        let is_inside = |inner: &usize| self.pattern.parent_of_group(*inner) == group;
        let mut inner: Vec<_> = (group + 1..spans.len())
            .filter(is_inside)
            .filter_map(|inner| Some((spans[inner].clone()?, inner)))
            .collect();
        inner.sort_by_key(|(span, _)| span.start);
        for (span, number) in inner {
            if span.start >= self.done && span.end <= end {
                self.text_until(span.start)?;
                self.open("group")?;
                self.builder.add_attribute(QualifiedName::new("", "nr", "").into(), &number.to_string())?;
                self.groups(spans, number, span.end)?;
            }
        }
        self.text_until(end)?;
        self.builder.close()
    }
}

fn analyze<'t>(call: &Call<'_, 't>) -> Result<Sequence<'t>> {
    let pattern = separator(call)?;
    let text = call.text(0);
    let mut analysis = Analysis { builder: Builder::default(), pattern: &pattern, text, done: 0 };
    analysis.open("analyze-string-result")?;
    pattern.for_each_match(text, true, &mut |spans| {
        let found = spans[0].clone().unwrap_or_default();
        analysis.unmatched_until(found.start)?;
        analysis.open("match")?;
        analysis.groups(spans, 0, found.end)
    })?;
    analysis.unmatched_until(text.len())?;
    analysis.builder.close()?;
    give(analysis.builder.finish(call.settings().base_uri.clone()))
}
