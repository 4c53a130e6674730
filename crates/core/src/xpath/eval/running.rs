//! Counts, sums and look-ups over all that comes before or after a node, as in `sum(preceding-sibling::a/b)`.
//!
//! At each context node, such a path selects a prefix or a suffix of one shared list of nodes. So tables that are built
//! once for the list, such as prefix sums, answer without a walk.

use std::cell::OnceCell;
use std::ops::Range;

use xmlb_model::cache::once;
use xmlb_model::tree::{Axis, Tree};
use xmlb_model::{Result, fallible};

use super::lookup::SearchHint;
use super::memo::{Candidates, Occurrences, Tables};
use super::{Context, Evaluator};
use crate::xpath::ast::{Expr, Start, Step};
use crate::xpath::number;

/// What the path selects at one context node, as a range of [`Tables::nodes`].
pub struct Selection<'a, N> {
    candidates: Candidates<'a, N>,
    range: Range<usize>,
}

impl<'a, N> Selection<'a, N> {
    pub fn first(&self) -> Option<&N> {
        self.tables().nodes[self.range.clone()].first()
    }

    fn tables(&self) -> &Tables<'a, N> {
        self.candidates.entry.tables.get().and_then(Option::as_ref).expect("they are made before the selection")
    }
}

struct Split<'a> {
    /// The leading `..` steps.
    up: &'a [Step],
    sideways: &'a Step,
    down: &'a [Step],
}

fn split(expr: &Expr) -> Option<Split<'_>> {
    let Expr::Path(Start::Context, steps) = expr else { return None };
    let (up, rest) = steps.split_at(steps.iter().position(|step| step.axis != Axis::Parent)?);
    let (sideways, down) = rest.split_first()?;
    let stays_below = |step: &Step| matches!(step.axis, Axis::Child | Axis::Attribute | Axis::Descendant);
    let fits = match sideways.axis {
        Axis::PrecedingSibling | Axis::FollowingSibling => down.iter().all(stays_below),
        Axis::Preceding | Axis::Following => down.is_empty(),
        _ => false,
    };
    (fits && sideways.list.is_some() && !sideways.is_positional()).then_some(Split { up, sideways, down })
}

/// A method that gives `None` has no short cut for the path, and the caller must evaluate it.
impl<'a, T: Tree> Evaluator<'a, T> {
    pub fn running_count(&self, expr: &'a Expr, context: &Context<T::Node>) -> Result<Option<usize>> {
        Ok(self.selection(expr, context)?.map(|selection| selection.range.len() - selection.candidates.ancestors.len()))
    }

    /// A sum over what follows has no such short cut: rounding depends on where the adding starts.
    pub fn running_sum(&self, expr: &'a Expr, context: &Context<T::Node>) -> Result<Option<f64>> {
        let Some(selection) = self.contiguous_selection(expr, context)?.filter(|it| it.range.start == 0) else {
            return Ok(None);
        };
        let tables = selection.tables();
        let sums = once(&tables.sums, || {
            let mut sums = vec![0.0];
            for node in &tables.nodes {
                self.ticker.tick();
                let sum = sums[sums.len() - 1] + number::parse(&self.tree.string_value(node)?);
                fallible::push(&mut sums, sum)?;
            }
            Ok(sums)
        })?;
        Ok(Some(sums[selection.range.end]))
    }

    /// The selection, unless its range has gaps: the ancestors that the preceding axis leaves out.
    #[inline]
    pub fn contiguous_selection(
        &self,
        expr: &'a Expr,
        context: &Context<T::Node>,
    ) -> Result<Option<Selection<'a, T::Node>>> {
        Ok(self.selection(expr, context)?.filter(|selection| selection.candidates.ancestors.is_empty()))
    }

    /// Is `text` the string value of a node in `selection`?
    pub fn contains(&self, selection: &Selection<'a, T::Node>, text: &str) -> Result<bool> {
        let tables = selection.tables();
        let occurrences = once(&tables.occurrences, || {
            let mut occurrences = Occurrences::default();
            for (node, place) in tables.nodes.iter().zip(0..) {
                self.ticker.tick();
                match occurrences.ends.get_mut(occurrences.strings.insert(self.tree.string_value(node)?)?) {
                    Some([_, last]) => *last = place,
                    None => fallible::push(&mut occurrences.ends, [place; 2])?,
                }
            }
            Ok(occurrences)
        })?;
        // The selection is a prefix or a suffix, so if it has any occurrence, it has the first or the last.
        let is_inside = |&place: &u32| selection.range.contains(&(place as usize));
        Ok(occurrences.strings.find(text).is_some_and(|index| occurrences.ends[index].iter().any(is_inside)))
    }

    #[inline]
    fn selection(&self, expr: &'a Expr, context: &Context<T::Node>) -> Result<Option<Selection<'a, T::Node>>> {
        if self.memos.is_empty() {
            return Ok(None);
        }
        split(expr).map_or(Ok(None), |steps| self.find_selection(steps, context))
    }

    fn find_selection(&self, steps: Split<'a>, context: &Context<T::Node>) -> Result<Option<Selection<'a, T::Node>>> {
        let Split { up, sideways, down } = steps;
        let Some(from) = self.climb_to(up, &context.node)? else { return Ok(None) };
        let Some(candidates) = self.candidates(&from, sideways)? else { return Ok(None) };
        let list = candidates.list();
        let make = || -> Result<_> {
            fallible::check_room_if_large(size_of_val(list))?;
            let nodes = down.iter().try_fold(list.to_vec(), |nodes, step| self.step(&nodes, step))?;
            Ok(Tables { nodes, hint: SearchHint::default(), sums: OnceCell::new(), occurrences: OnceCell::new() })
        };
        // The tables cover nodes that the path might never reach, so an error here only turns the short cut off.
        let Some(tables) = candidates.entry.tables.get_or_init(|| make().ok()) else { return Ok(None) };
        let place = |candidate: usize| match list.get(candidate) {
            _ if candidate == 0 => 0,
            Some(candidate) => tables.hint.partition_point(&tables.nodes, |node| node < candidate),
            None => tables.nodes.len(),
        };
        let range = place(candidates.range.start)..place(candidates.range.end);
        Ok(Some(Selection { candidates, range }))
    }
}
