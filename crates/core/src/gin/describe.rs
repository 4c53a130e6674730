//! A search in words, for people who ask why the index was not used.

use xmlb_model::error::excerpt;

use super::condition::{Check, Range, Requirement, Test, Text};
use super::place::{DOCUMENT, PlaceId};
use super::search::Plan;
use crate::xpath::number;

/// Of a longer path only the end is shown.
const MAX_STEPS: usize = 32;

impl Requirement<'_> {
    /// The conditions that a search uses.
    pub fn describe(&self) -> String {
        self.plan().map_or("every row".into(), |plan| self.spell(&plan, false))
    }

    fn spell(&self, plan: &Plan, nested: bool) -> String {
        let (arms, word) = match plan {
            Plan::Test(test) => return self.spell_test(test),
            Plan::Optional(inner, _) => return format!("[{}]", self.spell(inner, false)),
            Plan::Or(arms) if arms.is_empty() => return "no row".into(),
            Plan::Or(arms) => (arms, " OR "),
            Plan::And(arms) => (arms, " AND "),
        };
        let joined = arms.iter().map(|arm| self.spell(arm, true)).collect::<Vec<_>>().join(word);
        if nested { format!("({joined})") } else { joined }
    }

    fn spell_test(&self, test: &Test) -> String {
        let path = self.spell_place(test.place) + if test.on_text { "/text()" } else { "" };
        let quoted = |text: &Text| format!("'{}'", text.excerpt.replace('\'', "''"));
        match &test.check {
            Check::Exists | Check::EqualsParameter | Check::BoundedByParameters(_) => format!("{path} exists"),
            Check::Repeats => format!("{path} repeats"),
            Check::Equals(text) => format!("{path} = {}", quoted(text)),
            Check::StartsWith(text) => format!("{path} starts with {}", quoted(text)),
            Check::Between(Range { low, high }) if low == high => format!("{path} = {}", number::format(*low)),
            Check::Between(Range { low, high }) => {
                let (from, low) = spell_bound(*low, low.next_down());
                let (to, high) = spell_bound(*high, high.next_up());
                match (&*low, &*high) {
                    ("-Infinity", _) => format!("{path} <{to} {high}"),
                    (_, "Infinity") => format!("{path} >{from} {low}"),
                    _ => format!("{low} <{from} {path} <{to} {high}"),
                }
            }
        }
    }

    fn spell_place(&self, mut place: PlaceId) -> String {
        let mut steps = Vec::new();
        while place != DOCUMENT && steps.len() < MAX_STEPS {
            let descent = self.places[place].descent;
            let slashes = if descent.deep { "//" } else { "/" };
            let at = if descent.attribute { "@" } else { "" };
            steps.push(format!("{slashes}{at}{}", excerpt(descent.local.unwrap_or("*"))));
            place = descent.from;
        }
        steps.extend((place != DOCUMENT).then(|| "...".into()));
        steps.into_iter().rev().collect()
    }
}

/// Spells a bound the shorter way: `> 5` rather than `>= 5.000000000000001`.
fn spell_bound(included: f64, excluded: f64) -> (&'static str, String) {
    let included = number::format(included);
    let excluded = number::format(excluded);
    if excluded.len() < included.len() { ("", excluded) } else { ("=", included) }
}
