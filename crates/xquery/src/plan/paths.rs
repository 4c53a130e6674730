//! Rewrites of paths and predicates.

use xmlb_model::tree::{Axis, NodeTest, PlainPath};

use crate::expr::{Expr, Op, Plain, Predicate, Step};

pub fn simplify(expr: &mut Expr) {
    match &mut expr.op {
        Op::Predicate(kind) => *kind = classify(&expr.args[0]),
        Op::Path(_) => merge_descents(&mut expr.args),
        _ => {}
    }
}

fn classify(predicate: &Expr) -> Predicate {
    let facts = &predicate.facts;
    match predicate.op {
        Op::Last => Predicate::Last,
        _ if facts.uses_position || facts.uses_size => Predicate::Any,
        _ if predicate.op.gives_boolean() || predicate.gives_only_nodes() => Predicate::Condition,
        _ if !facts.uses_focus() => Predicate::Fixed,
        _ => Predicate::Any,
    }
}

/// The step, if its node test says all and no predicate counts positions.
fn simple(step: &Expr) -> Option<&Step> {
    match &step.op {
        Op::Step(plan) if plan.further.is_none() && step.has_only_conditions() => Some(plan),
        _ => None,
    }
}

/// `//a` becomes one step. That would change the positions that a predicate sees.
fn merge_descents(steps: &mut Vec<Expr>) {
    for index in (2..steps.len()).rev() {
        let descends = steps[index - 1].args.is_empty()
            && simple(&steps[index - 1])
                .is_some_and(|step| step.axis == Axis::DescendantOrSelf && step.test.test == NodeTest::Any);
        let merged = match simple(&steps[index]).map(|step| step.axis) {
            Some(Axis::Child | Axis::Descendant) if descends => Axis::Descendant,
            Some(Axis::Attribute) if descends => Axis::DescendantAttribute,
            _ => continue,
        };
        steps.remove(index - 1);
        if let Op::Step(step) = &mut steps[index - 1].op {
            step.axis = merged;
        }
    }
}

pub fn find_plain_start(expr: &mut Expr) {
    let Op::Path(plain) = &mut expr.op else { return };
    let mut path = PlainPath { anywhere: false, elements: Vec::new(), attribute: None };
    let mut steps = 0;
    for expr in &expr.args[1..] {
        match simple(expr).map(|step| (step.axis, &step.test.test)) {
            Some((Axis::Child, NodeTest::Element(name))) => path.elements.push(name.clone()),
            Some((Axis::Descendant, NodeTest::Element(name))) if steps == 0 => {
                path.anywhere = true;
                path.elements.push(name.clone());
            }
            Some((Axis::Attribute, NodeTest::Attribute(name))) if steps > 0 => path.attribute = Some(name.clone()),
            _ => break,
        }
        steps += 1;
        if !expr.args.is_empty() || path.attribute.is_some() {
            break;
        }
    }
    *plain = (steps > 1 || path.anywhere).then(|| Plain { path, steps }.into());
}
