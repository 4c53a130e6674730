//! Location steps and predicates, a node set at a time.

use super::ast::{Axis, Expr, Step};
use super::axes::retain;
use super::eval::{Context, Evaluator, Want, add, normalize};
use super::{Tree, Value};
use crate::Result;

impl<'a, T: Tree> Evaluator<'a, T> {
    pub fn steps(&self, start: &'a Expr, steps: &'a [Step], cx: &Context<T::Node>, want: Want) -> Result<Vec<T::Node>> {
        // The search for one match runs from the last step that may be costly.
        let cheap = |step: &Step| step.is_bare() && matches!(step.axis, Axis::Child | Axis::Attribute);
        let pivot = steps.iter().rposition(|step| !cheap(step)).unwrap_or(0);
        let mut nodes = self.nodes(start, cx, Want::All)?;
        for (index, step) in steps.iter().enumerate() {
            if want != Want::All && index >= pivot && step.positional.is_empty() {
                return self.search(nodes, step, &steps[index + 1..], want);
            }
            nodes = self.step(nodes, step)?;
        }
        Ok(nodes)
    }

    fn step(&self, from: Vec<T::Node>, step: &'a Step) -> Result<Vec<T::Node>> {
        if !step.positional.is_empty() {
            return self.positional_step(&from, step);
        }
        let (mut found, mut done) = (Vec::new(), None);
        for node in self.prune(from, step.axis)? {
            self.along(&node, step, done.as_ref(), &mut |node| add(&mut found, node).map(|()| true))?;
            done = Some(node);
        }
        normalize(&mut found);
        self.filter(found, &step.filters)
    }

    fn positional_step(&self, from: &[T::Node], step: &'a Step) -> Result<Vec<T::Node>> {
        let (mut found, mut tidy_at) = (Vec::new(), 1 << 16);
        for node in from {
            let enough = match &step.positional[0] {
                fixed @ (Expr::Number(_) | Expr::Variable(_) | Expr::Memo(..)) => {
                    match self.eval(fixed, &Context::at(node), Want::Any)? {
                        Value::Number(position) => position as usize,
                        _ => usize::MAX,
                    }
                }
                _ => usize::MAX,
            };
            let mut candidates = Vec::new();
            self.along(node, step, None, &mut |node| {
                if self.passes(&node, step)? {
                    add(&mut candidates, node)?;
                }
                Ok(candidates.len() < enough)
            })?;
            self.filter(candidates, &step.positional)?.into_iter().try_for_each(|node| add(&mut found, node))?;
            // Axes overlap, so repeats could otherwise outgrow the document.
            if found.len() > tidy_at {
                normalize(&mut found);
                tidy_at = tidy_at.max(found.len() * 2);
            }
        }
        normalize(&mut found);
        Ok(found)
    }

    /// One match of `step` followed by `tail`, whose steps only go down.
    fn search(&self, from: Vec<T::Node>, step: &'a Step, tail: &'a [Step], want: Want) -> Result<Vec<T::Node>> {
        let forward = step.axis.is_forward();
        let too_late = |best: &Option<T::Node>, node: &T::Node| {
            best.as_ref().is_some_and(|best| want == Want::Any || (forward && node >= best))
        };
        let (mut best, mut done) = (None, None);
        for node in self.prune(from, step.axis)? {
            if too_late(&best, &node) {
                break;
            }
            self.along(&node, step, done.as_ref(), &mut |node| {
                if !too_late(&best, &node) && self.passes(&node, step)? {
                    let found = match tail {
                        [] => Some(node.clone()),
                        _ => tail.iter().try_fold(vec![node.clone()], |n, step| self.step(n, step))?.into_iter().next(),
                    };
                    best = best.take().into_iter().chain(found).min();
                }
                Ok(!too_late(&best, &node))
            })?;
            done = Some(node);
        }
        Ok(best.into_iter().collect())
    }

    fn passes(&self, node: &T::Node, step: &'a Step) -> Result<bool> {
        for filter in &step.filters {
            if !self.boolean(filter, &Context::at(node))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn filter(&self, mut nodes: Vec<T::Node>, predicates: &'a [Expr]) -> Result<Vec<T::Node>> {
        for predicate in predicates {
            let (mut position, size) = (0, nodes.len());
            retain(&mut nodes, |node| {
                position += 1;
                Ok(match self.eval(predicate, &Context { node, position, size }, Want::Any)? {
                    Value::Number(wanted) => wanted == position as f64,
                    value => value.is_true(),
                })
            })?;
        }
        Ok(nodes)
    }
}
