//! Location steps: a node set at a time when all nodes are wanted, depth first when one will do.

use std::cell::RefCell;

use foldhash::HashSet;
use smallvec::SmallVec;

use super::ast::{ANY_NODE, Axis, Expr, Step};
use super::eval::{Context, Evaluator};
use super::functions::{Function, Type};
use super::{Kind, Tree, Value, Walk};
use crate::{Result, limits, room};

pub type Visit<'v, N> = &'v mut dyn FnMut(N) -> Result<bool>;

/// Depth first recurses once a step.
const MOST_STREAMED_STEPS: usize = 24;
/// The predicate `[1]`.
static FIRST: [Expr; 1] = [Expr::Number(1.0)];

/// Adds a node, and asks for more.
#[inline]
pub fn collect<N>(nodes: &mut Vec<N>, node: N) -> Result<bool> {
    if nodes.len() == limits::MAX_NODE_SET {
        return Err(limits::too_big("a node set"));
    }
    limits::push(nodes, node).map(|()| true)
}

/// Puts nodes in document order, each once, and counts them.
pub fn normalize<N: Ord>(nodes: &mut Vec<N>) -> usize {
    if !nodes.is_sorted_by(|a, b| a < b) {
        nodes.sort_unstable();
        nodes.dedup();
    }
    nodes.len()
}

impl<'a, T: Tree> Evaluator<'a, T> {
    /// Can depth first reach each node only once? It can if just one step leaves the
    /// children, and that starts from nodes that share no results.
    pub fn can_stream(steps: &[Step], forward_only: bool) -> bool {
        use Axis::*;
        let (mut single, mut wide) = (true, false);
        steps.len() <= MOST_STREAMED_STEPS
            && steps.iter().all(|step| {
                let once = match step.axis {
                    Child | Attribute | Namespace | Itself => true,
                    Descendant | DescendantOrSelf | DescendantAttribute => !std::mem::replace(&mut wide, true),
                    Parent => single,
                    _ => single && !std::mem::replace(&mut wide, true),
                };
                single &= matches!(step.axis, Parent | Itself);
                once && !step.per_parent && !(forward_only && step.axis.is_backward() && !single)
            })
    }

    /// Follows `steps` depth first. With `best`, passes over whatever cannot come before that node.
    pub fn stream(
        &self,
        from: T::Node,
        steps: &'a [Step],
        best: Option<&RefCell<Option<T::Node>>>,
        visit: Visit<T::Node>,
    ) -> Result<bool> {
        let Some((step, rest)) = steps.split_first() else { return visit(from) };
        let mut go_on = true;
        let in_time = |node: &T::Node| best.is_none_or(|best| best.borrow().as_ref().is_none_or(|best| node < best));
        self.select(&from, step, &in_time, &mut |node| {
            let before = best.and_then(|best| best.borrow().clone());
            go_on = self.stream(node, rest, best, visit)?;
            // Later children lie beyond anything found under this one.
            let settled = step.axis == Axis::Child && best.is_some_and(|best| *best.borrow() != before);
            Ok(go_on && !settled)
        })?;
        Ok(go_on)
    }

    /// Visits what `step` selects from one node, in document order or that of its axis, while `in_time` holds.
    pub fn select(
        &self,
        from: &T::Node,
        step: &'a Step,
        in_time: &dyn Fn(&T::Node) -> bool,
        visit: Visit<T::Node>,
    ) -> Result<()> {
        let Some(candidates) = self.candidates(from, step)? else {
            return self.pick(|each| self.axis(from, step, each), step.needs_size, &step.predicates, in_time, visit);
        };
        let (backward, predicates) = match candidates.predicates {
            // The last of an axis is the first from its other end.
            [Expr::Call(Function::Last, _)] => (!step.axis.is_backward(), &FIRST[..]),
            [] => (false, &[][..]),
            predicates => (step.axis.is_backward(), predicates),
        };
        let needs_size = step.needs_size && !matches!(predicates, [Expr::Number(_)]);
        self.pick(|each| candidates.visit(backward, each), needs_size, predicates, in_time, visit)
    }

    /// Visits the nodes of `walk` that pass the predicates, while `in_time` holds.
    #[inline]
    fn pick(
        &self,
        walk: impl FnOnce(Visit<T::Node>) -> Result<bool>,
        needs_size: bool,
        predicates: &'a [Expr],
        in_time: &dyn Fn(&T::Node) -> bool,
        visit: Visit<T::Node>,
    ) -> Result<()> {
        if needs_size {
            let mut nodes = Vec::new();
            walk(&mut |node| collect(&mut nodes, node))?;
            for node in self.filter(nodes, predicates)? {
                if !in_time(&node) || !visit(node)? {
                    break;
                }
            }
            return Ok(());
        }
        let mut positions = SmallVec::<[usize; 4]>::from_elem(0, predicates.len());
        let mut candidate = |node| {
            self.ticker.tick();
            let mut context = Context::at(node);
            let mut more = in_time(&context.node);
            if !more {
                return Ok(false);
            }
            for (predicate, position) in predicates.iter().zip(&mut positions) {
                *position += 1;
                context.position = *position;
                more &= !matches!(predicate, Expr::Number(wanted) if *wanted <= *position as f64);
                if !self.holds(predicate, &context)? {
                    return Ok(more);
                }
            }
            Ok(visit(context.node)? && more)
        };
        walk(&mut candidate).map(drop)
    }

    fn holds(&self, predicate: &'a Expr, context: &Context<T::Node>) -> Result<bool> {
        if !matches!(predicate.kind(), Type::Number | Type::Any) {
            return self.boolean(predicate, context);
        }
        Ok(match self.value(predicate, context)? {
            Value::Number(wanted) => wanted == context.position as f64,
            other => other.is_true(),
        })
    }

    pub fn filter(&self, mut nodes: Vec<T::Node>, predicates: &'a [Expr]) -> Result<Vec<T::Node>> {
        for predicate in predicates {
            let (size, mut kept) = (nodes.len(), 0);
            for index in 0..size {
                if self.holds(predicate, &Context { node: nodes[index].clone(), position: index + 1, size })? {
                    nodes.swap(kept, index);
                    kept += 1;
                }
            }
            nodes.truncate(kept);
        }
        Ok(nodes)
    }

    /// Applies a step to a whole node set.
    pub fn step(&self, from: &[T::Node], step: &'a Step) -> Result<Vec<T::Node>> {
        let has_list = step.list.is_some() && (from.len() == 1 || step.axis == Axis::Child);
        if has_list || step.positional && !step.per_parent {
            let (mut found, mut tidy) = (Vec::new(), 1 << 16);
            for node in from {
                self.select(node, step, &|_| true, &mut |node| collect(&mut found, node))?;
                if found.len() > 2 * tidy {
                    tidy = tidy.max(normalize(&mut found));
                }
            }
            normalize(&mut found);
            return Ok(found);
        }
        let reached = self.reach(from, step)?;
        if !step.per_parent {
            return self.filter(reached, &step.predicates);
        }
        let mut families = Vec::new();
        for node in reached {
            self.ticker.tick();
            collect(&mut families, (self.tree.parent(&node)?, node))?;
        }
        families.sort_unstable();
        let mut found = Vec::new();
        for family in families.chunk_by(|a, b| a.0 == b.0) {
            room::expect(size_of_val(family))?;
            for node in self.filter(family.iter().map(|(_, node)| node.clone()).collect(), &step.predicates)? {
                collect(&mut found, node)?;
            }
        }
        normalize(&mut found);
        Ok(found)
    }

    /// The nodes on the step's axis from any of `from`. A start whose results another's contain is left out.
    fn reach(&self, from: &[T::Node], step: &Step) -> Result<Vec<T::Node>> {
        let mut found = Vec::new();
        let mut add = |node: &T::Node| {
            self.ticker.tick();
            self.axis(node, step, &mut |node| collect(&mut found, node)).map(drop)
        };
        match step.axis {
            _ if from.len() < 2 => from.iter().try_for_each(add)?,
            Axis::Descendant | Axis::DescendantOrSelf | Axis::DescendantAttribute => {
                let mut covered = None;
                for node in from {
                    if covered.as_ref().is_none_or(|end| node >= end) {
                        covered = Some(self.tree.subtree_end(node)?);
                        add(node)?;
                    } else if !self.is_child(node)? {
                        add(node)?;
                    }
                }
            }
            Axis::Following => {
                let mut earliest = (self.tree.subtree_end(&from[0])?, &from[0]);
                for node in &from[1..] {
                    if *node < earliest.0 {
                        earliest = (self.tree.subtree_end(node)?, node);
                    }
                }
                add(earliest.1)?;
            }
            Axis::Preceding => add(&from[from.len() - 1])?,
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                let mut parents = HashSet::default();
                for index in 0..from.len() {
                    self.ticker.tick();
                    let node = &from[if step.axis == Axis::FollowingSibling { index } else { from.len() - 1 - index }];
                    room::reserve(|| parents.try_reserve(1))?;
                    if self.is_child(node)? && parents.insert(self.tree.parent(node)?) {
                        add(node)?;
                    }
                }
            }
            Axis::Ancestor | Axis::AncestorOrSelf => {
                // An ancestor that comes before the previous start is that one's too.
                for (index, node) in from.iter().enumerate() {
                    let previous = index.checked_sub(1).map(|index| &from[index]);
                    self.climb(node, step, previous, &mut |node| collect(&mut found, node))?;
                }
            }
            _ => from.iter().try_for_each(add)?,
        }
        normalize(&mut found);
        Ok(found)
    }

    pub fn is_child(&self, node: &T::Node) -> Result<bool> {
        Ok(!matches!(self.tree.kind(node)?, Kind::Attribute | Kind::Namespace))
    }

    /// The ancestor axes, as far up as `floor`.
    fn climb(&self, from: &T::Node, step: &Step, floor: Option<&T::Node>, visit: Visit<T::Node>) -> Result<bool> {
        let mut next = if step.axis == Axis::Ancestor { self.tree.parent(from)? } else { Some(from.clone()) };
        while let Some(node) = next.filter(|node| floor.is_none_or(|floor| node >= floor)) {
            self.ticker.tick();
            if !self.offer(&node, self.test(step.test)?, visit)? {
                return Ok(false);
            }
            next = self.tree.parent(&node)?;
        }
        Ok(true)
    }

    fn offer(&self, node: &T::Node, test: &T::Test, visit: Visit<T::Node>) -> Result<bool> {
        Ok(!self.tree.matches(node, test)? || visit(node.clone())?)
    }

    /// Visits the nodes that pass the step's test, in the order of its axis.
    fn axis(&self, from: &T::Node, step: &Step, visit: Visit<T::Node>) -> Result<bool> {
        let test = self.test(step.test)?;
        let walk = match step.axis {
            Axis::Child => Walk::Children,
            Axis::Attribute => Walk::Attributes,
            Axis::Namespace => Walk::Namespaces,
            Axis::Descendant => Walk::Descendants,
            Axis::DescendantAttribute => Walk::DescendantAttributes,
            Axis::FollowingSibling => Walk::FollowingSiblings,
            Axis::PrecedingSibling => Walk::PrecedingSiblings,
            Axis::DescendantOrSelf => return self.subtree(from, test, visit),
            Axis::Itself => return self.offer(from, test, visit),
            Axis::Parent => return self.tree.parent(from)?.map_or(Ok(true), |parent| self.offer(&parent, test, visit)),
            Axis::Ancestor | Axis::AncestorOrSelf => return self.climb(from, step, None, visit),
            Axis::Following | Axis::Preceding => return self.beside(from, step.axis == Axis::Following, test, visit),
        };
        self.tree.walk(from, walk, test, visit)
    }

    fn subtree(&self, top: &T::Node, test: &T::Test, visit: Visit<T::Node>) -> Result<bool> {
        Ok(self.offer(top, test, visit)? && self.tree.walk(top, Walk::Descendants, test, visit)?)
    }

    /// The following or preceding axis: the subtrees of the siblings on that side, at each level up.
    fn beside(&self, from: &T::Node, following: bool, test: &T::Test, visit: Visit<T::Node>) -> Result<bool> {
        let any = self.test(ANY_NODE)?;
        let mut node = from.clone();
        while let Some(parent) = self.tree.parent(&node)? {
            self.ticker.tick();
            let go_on = if !following {
                self.tree.walk(&node, Walk::PrecedingSiblings, any, &mut |sibling| {
                    let mut inside = Vec::new();
                    self.subtree(&sibling, test, &mut |node| collect(&mut inside, node))?;
                    inside.into_iter().rev().try_fold(true, |go_on, node| Ok(go_on && visit(node)?))
                })?
            } else if self.is_child(&node)? {
                self.tree
                    .walk(&node, Walk::FollowingSiblings, any, &mut |sibling| self.subtree(&sibling, test, visit))?
            } else {
                self.tree.walk(&parent, Walk::Descendants, test, visit)?
            };
            if !go_on {
                return Ok(false);
            }
            node = parent;
        }
        Ok(true)
    }
}
