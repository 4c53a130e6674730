//! XPath 1.0 orders only numbers, so `date >= "2024-06-01"` is never true.

use xmlb_model::error::excerpt;

use crate::xpath::written::{Operand, Ordering};
use crate::xpath::{Path, Scalar, number};

/// A path can nest such comparisons, so they are rewritten one at a time.
const MOST_REWRITTEN: usize = 16;

/// If the path has such a comparison: that cause, and the path with each comparing strings instead.
pub fn as_strings(path: &Path, vars: &[Scalar]) -> Option<(String, Path)> {
    let (_, text) = first_hopeless(path, vars)?;
    let cause = format!("\"<\" and \">\" compare numbers, and \"{}\" is not one", excerpt(text));
    let mut path = path.clone();
    for _ in 0..MOST_REWRITTEN {
        let Some((Ordering { left, right, has_nodes, .. }, _)) = first_hopeless(&path, vars) else { break };
        let written = path.written();
        let [first, sign, second] =
            [left.clone(), left.end..right.start, right.clone()].map(|span| written.text[span].trim());
        // Any one of several nodes may pass, but `compare` would see only the first. `.` and `@name` are one at most.
        let may_be_many = |side: &str| side != "." && !side.strip_prefix('@').is_some_and(is_name);
        let new = match has_nodes {
            [true, _] if may_be_many(first) => format!("boolean({}[compare(., {second}) {sign} 0])", filtered(first)),
            [_, true] if may_be_many(second) => format!("boolean({}[compare({first}, .) {sign} 0])", filtered(second)),
            _ => format!("compare({first}, {second}) {sign} 0"),
        };
        path = written.compile(&written.edited(&[(left.start..right.end, new)]))?;
    }
    Some((cause, path))
}

fn first_hopeless<'a>(path: &'a Path, vars: &'a [Scalar]) -> Option<(&'a Ordering, &'a str)> {
    path.written().orderings.iter().find_map(|ordering| {
        let text = match &ordering.operand {
            Operand::String(text) => text,
            Operand::Variable(index) if let Scalar::String(text) = vars.get(*index)? => text,
            Operand::Variable(_) => return None,
        };
        number::parse(text).is_nan().then_some((ordering, &**text))
    })
}

fn is_name(text: &str) -> bool {
    xmlb_model::xml::chars::QName::parse(text).is_ok()
}

/// `side`, in a form that a predicate can follow.
fn filtered(side: &str) -> String {
    if side.split('/').all(|step| is_name(step.trim_start_matches('@'))) { side.into() } else { format!("({side})") }
}
