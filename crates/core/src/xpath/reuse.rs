//! Finds the parts of an expression that would be worked out again and again, and marks them for a memo.
//!
//! A predicate runs for each node of its step, and a column of `xmlb_table` for each row. Left alone, `/r/total` or
//! `sum(../a)` would then cost the whole document each time. Two kinds of mark prevent that:
//!
//! - An [`Expr::Shared`] has the same value at all the context nodes that lie below the same ancestor.
//! - A step with a [`Step::list`] picks from nodes that many context nodes share, such as their siblings.
//!
//! Only the evaluator sees these marks. The index and `xpath2sql` read the expression as it was parsed.

use xmlb_model::cancel::Ticker;
use xmlb_model::tree::{Axis, NodeTest};

use super::ast::{ANY_NODE, Expr, Program, Shared, Start, Step};
use super::function::Function;

/// An expression as the evaluator runs it.
#[derive(Clone, Debug)]
pub struct Plan {
    pub root: Expr,
    pub memos: usize,
}

/// `None` if nothing is worth a memo. `repeated` says that the whole expression runs at many nodes of one tree.
pub fn plan(program: &Program, repeated: bool) -> Option<Plan> {
    if !repeated && !program.has_predicates {
        return None;
    }
    let mut marker = Marker { tests: &program.tests, memos: 0, ticker: Ticker::default() };
    let mut root = program.root.clone();
    marker.whole(&mut root, repeated);
    (marker.memos > 0).then_some(Plan { root, memos: marker.memos })
}

/// What the value of an expression depends on, apart from the variables.
#[derive(Clone)]
enum Depends {
    /// It is made of literals, and costs too little to remember.
    Nothing,
    Document,
    /// The ancestor that these steps reach from the context node. Each step goes up to a single node.
    Ancestor(Vec<Step>),
    Context,
}

struct Marker<'p> {
    tests: &'p [NodeTest],
    memos: usize,
    ticker: Ticker,
}

impl Marker<'_> {
    /// Marks an expression that has a context of its own.
    fn whole(&mut self, expr: &mut Expr, repeated: bool) -> Depends {
        let depends = self.parts(expr, repeated);
        if repeated && !only_climbs(expr) {
            self.share(expr, &depends);
        }
        depends
    }

    fn share(&mut self, expr: &mut Expr, depends: &Depends) {
        match depends {
            Depends::Nothing | Depends::Context => {}
            Depends::Document => self.wrap(expr, None),
            Depends::Ancestor(steps) => self.wrap(expr, Some(steps.clone())),
        }
    }

    fn wrap(&mut self, expr: &mut Expr, key: Option<Vec<Step>>) {
        let inner = std::mem::replace(expr, Expr::Number(0.0));
        *expr = Expr::Shared(Box::new(Shared { memo: self.new_memo(), key, inner }));
    }

    fn new_memo(&mut self) -> usize {
        self.memos += 1;
        self.memos - 1
    }

    /// Marks the subexpressions of `expr`, except those that a memo of all of `expr` would serve as well.
    fn parts(&mut self, expr: &mut Expr, repeated: bool) -> Depends {
        self.ticker.tick();
        let (own, operands): (_, Vec<&mut Expr>) = match expr {
            Expr::String(_) | Expr::Number(_) | Expr::Variable(_) => return Depends::Nothing,
            Expr::Shared(_) => unreachable!("an expression is marked once"),
            Expr::Path(start, steps) => return self.path(start, steps, repeated),
            Expr::Filter(inner, predicates) => {
                predicates.iter_mut().for_each(|predicate| _ = self.whole(predicate, true));
                return self.parts(inner, repeated);
            }
            Expr::Or(parts) | Expr::And(parts) | Expr::Union(parts) => (Depends::Nothing, parts.iter_mut().collect()),
            Expr::Compare(left, _, right) => (Depends::Nothing, vec![left, right]),
            Expr::Arithmetic(first, rest) => {
                let rest = rest.iter_mut().map(|(_, operand)| operand);
                (Depends::Nothing, std::iter::once(&mut **first).chain(rest).collect())
            }
            Expr::Call(Function::Lang | Function::Last | Function::Position, arguments) => {
                (Depends::Context, arguments.iter_mut().collect())
            }
            Expr::Call(_, arguments) => (Depends::Document, arguments.iter_mut().collect()),
        };
        self.operands(own, operands, repeated)
    }

    fn operands(&mut self, own: Depends, mut operands: Vec<&mut Expr>, repeated: bool) -> Depends {
        let each: Vec<Depends> = operands.iter_mut().map(|operand| self.parts(operand, repeated)).collect();
        let all = each.iter().fold(own, |all, one| self.both(all, one));
        for (operand, depends) in operands.into_iter().zip(&each) {
            if repeated && !self.are_alike(depends, &all) {
                self.share(operand, depends);
            }
        }
        all
    }

    fn path(&mut self, start: &mut Start, steps: &mut [Step], repeated: bool) -> Depends {
        let depends = match start {
            Start::Root => Depends::Document,
            Start::Context => climb(steps),
            Start::Nodes(inner) => self.parts(inner, repeated),
        };
        // Going only down, two context nodes seldom reach the same node.
        let mut may_meet = matches!(start, Start::Nodes(_));
        for step in steps {
            self.ticker.tick();
            let goes_down = matches!(step.axis, Axis::Child | Axis::Descendant);
            let has_list = match step.axis {
                _ if goes_down => repeated && may_meet && !step.per_parent,
                Axis::FollowingSibling | Axis::PrecedingSibling | Axis::Following | Axis::Preceding => {
                    repeated || step.is_positional()
                }
                _ => false,
            };
            step.list = has_list.then(|| self.new_memo());
            may_meet = !goes_down && (may_meet || step.axis != Axis::Itself);
            for predicate in &mut step.predicates {
                let is_positional = predicate.is_positional();
                // The same ancestor is tested for each node below it.
                if let Depends::Context = self.whole(predicate, true)
                    && step.axis.goes_up()
                    && !is_positional
                {
                    self.wrap(predicate, Some(Vec::new()));
                }
            }
        }
        depends
    }

    fn both(&self, first: Depends, second: &Depends) -> Depends {
        match (first, second) {
            (Depends::Context, _) | (_, Depends::Context) => Depends::Context,
            (Depends::Ancestor(mut first), Depends::Ancestor(second)) => {
                let common = self.common_steps(&first, second);
                if common > 0 {
                    first.truncate(common);
                    Depends::Ancestor(first)
                } else if first[0].axis == Axis::AncestorOrSelf || second[0].axis == Axis::AncestorOrSelf {
                    Depends::Context
                } else {
                    // Nodes with the same parent have all their ancestors in common.
                    Depends::Ancestor(vec![Step::new(Axis::Parent, ANY_NODE, Vec::new())])
                }
            }
            (first @ Depends::Ancestor(_), _) | (first, Depends::Nothing) => first,
            (_, second) => second.clone(),
        }
    }

    fn are_alike(&self, first: &Depends, second: &Depends) -> bool {
        match (first, second) {
            (Depends::Ancestor(first), Depends::Ancestor(second)) => {
                first.len() == second.len() && self.common_steps(first, second) == first.len()
            }
            _ => std::mem::discriminant(first) == std::mem::discriminant(second),
        }
    }

    fn common_steps(&self, first: &[Step], second: &[Step]) -> usize {
        let same = |(a, b): &(&Step, &Step)| {
            a.axis == b.axis && self.tests[a.test] == self.tests[b.test] && position_of(a) == position_of(b)
        };
        first.iter().zip(second).take_while(same).count()
    }
}

/// Evaluating a path such as `../@id` costs no more than looking it up in a memo.
fn only_climbs(expr: &Expr) -> bool {
    let is_cheap = |step: &Step| (step.axis.goes_up() || step.axis == Axis::Attribute) && step.predicates.is_empty();
    matches!(expr, Expr::Path(Start::Context, steps) if steps.iter().all(is_cheap))
}

/// The number in a step such as `ancestor::a[2]`.
fn position_of(step: &Step) -> Option<f64> {
    if let [Expr::Number(position)] = step.predicates[..] { Some(position) } else { None }
}

/// The most upward steps in a memo's key, so that its copies stay small. A shorter key is still correct, since the node
/// that it reaches determines the rest.
const LONGEST_CLIMB: usize = 16;

/// What a relative path depends on.
fn climb(steps: &[Step]) -> Depends {
    let mut key = Vec::new();
    for step in steps.iter().take(LONGEST_CLIMB).take_while(|step| step.axis.goes_up()) {
        let position = position_of(step);
        let only = (step.axis != Axis::Parent).then(|| Expr::Number(position.unwrap_or(1.0)));
        key.push(Step::new(step.axis, step.test, Vec::from_iter(only)));
        // The nearest matching ancestor determines the farther ones, and so what predicates choose from them.
        if position.is_none() && (step.axis != Axis::Parent || !step.predicates.is_empty()) {
            break;
        }
    }
    if key.is_empty() { Depends::Context } else { Depends::Ancestor(key) }
}
