//! Counts, sums and look-ups over all that comes before or after a node, as in `sum(preceding-sibling::a/b)`.
//!
//! At each context node such a path selects a start or an end of one list, so tables about that list answer at once.

use std::cell::OnceCell;
use std::ops::Range;

use xmlb_model::cache::once;
use xmlb_model::tree::{Axis, Tree};
use xmlb_model::{Result, fallible};

use super::lookup::Finger;
use super::memo::{Candidates, Places, Tables};
use super::{Context, Evaluator};
use crate::xpath::ast::{Expr, Start, Step};
use crate::xpath::number;

/// What the path selects at one context node.
pub struct Stretch<'a, N> {
    candidates: Candidates<'a, N>,
    range: Range<usize>,
}

impl<'a, N> Stretch<'a, N> {
    pub fn first(&self) -> Option<&N> {
        self.tables().nodes[self.range.clone()].first()
    }

    fn tables(&self) -> &Tables<'a, N> {
        self.candidates.entry.tables.get().and_then(Option::as_ref).expect("they are made before the stretch")
    }
}

struct Split<'a> {
    /// Each goes to the parent.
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

/// Each gives `None` if the path is simply to be evaluated.
impl<'a, T: Tree> Evaluator<'a, T> {
    pub fn running_count(&self, expr: &'a Expr, context: &Context<T::Node>) -> Result<Option<usize>> {
        Ok(self.stretch(expr, context)?.map(|stretch| stretch.range.len() - stretch.candidates.ancestors.len()))
    }

    /// A sum over what follows has no such short cut: rounding depends on where the adding starts.
    pub fn running_sum(&self, expr: &'a Expr, context: &Context<T::Node>) -> Result<Option<f64>> {
        let Some(stretch) = self.whole_stretch(expr, context)?.filter(|it| it.range.start == 0) else {
            return Ok(None);
        };
        let tables = stretch.tables();
        let sums = once(&tables.sums, || {
            let mut sums = vec![0.0];
            for node in &tables.nodes {
                self.ticker.tick();
                let sum = sums[sums.len() - 1] + number::parse(&self.tree.string_value(node)?);
                fallible::push(&mut sums, sum)?;
            }
            Ok(sums)
        })?;
        Ok(Some(sums[stretch.range.end]))
    }

    /// The path's nodes, unless ancestors that it leaves out lie among them.
    #[inline]
    pub fn whole_stretch(&self, expr: &'a Expr, context: &Context<T::Node>) -> Result<Option<Stretch<'a, T::Node>>> {
        Ok(self.stretch(expr, context)?.filter(|stretch| stretch.candidates.ancestors.is_empty()))
    }

    /// Is `text` the string value of one of its nodes?
    pub fn contains(&self, stretch: &Stretch<'a, T::Node>, text: &str) -> Result<bool> {
        let tables = stretch.tables();
        let places = once(&tables.places, || {
            let mut places = Places::default();
            for (node, place) in tables.nodes.iter().zip(0..) {
                self.ticker.tick();
                match places.ends.get_mut(places.strings.insert(self.tree.string_value(node)?)?) {
                    Some([_, last]) => *last = place,
                    None => fallible::push(&mut places.ends, [place; 2])?,
                }
            }
            Ok(places)
        })?;
        // The stretch reaches one end of the list, so it has the first or the last if it has any.
        let is_inside = |&place: &u32| stretch.range.contains(&(place as usize));
        Ok(places.strings.find(text).is_some_and(|index| places.ends[index].iter().any(is_inside)))
    }

    #[inline]
    fn stretch(&self, expr: &'a Expr, context: &Context<T::Node>) -> Result<Option<Stretch<'a, T::Node>>> {
        if self.memos.is_empty() {
            return Ok(None);
        }
        split(expr).map_or(Ok(None), |steps| self.find_stretch(steps, context))
    }

    fn find_stretch(&self, steps: Split<'a>, context: &Context<T::Node>) -> Result<Option<Stretch<'a, T::Node>>> {
        let Split { up, sideways, down } = steps;
        let Some(from) = self.climb_to(up, &context.node)? else { return Ok(None) };
        let Some(candidates) = self.candidates(&from, sideways)? else { return Ok(None) };
        let list = candidates.list();
        let make = || -> Result<_> {
            fallible::expect_room(size_of_val(list))?;
            let nodes = down.iter().try_fold(list.to_vec(), |nodes, step| self.step(&nodes, step))?;
            Ok(Tables { nodes, finger: Finger::default(), sums: OnceCell::new(), places: OnceCell::new() })
        };
        // As with the list, the errors of nodes that the path might never reach are not its own.
        let Some(tables) = candidates.entry.tables.get_or_init(|| make().ok()) else { return Ok(None) };
        let place = |candidate: usize| match list.get(candidate) {
            _ if candidate == 0 => 0,
            Some(candidate) => tables.finger.partition_point(&tables.nodes, |node| node < candidate),
            None => tables.nodes.len(),
        };
        let range = place(candidates.range.start)..place(candidates.range.end);
        Ok(Some(Stretch { candidates, range }))
    }
}
