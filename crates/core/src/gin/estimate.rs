//! The fraction of documents that a path matches, from [`Statistics`] about their keys.

use super::condition::{Check, Condition, Requirement, Test};
use super::key::{self, Fact};
use super::lookup::{Lookup, Sites};
use super::statistics::{Section, Statistics};

/// PostgreSQL's own guesses: for any condition, an equality or a range, and one bound.
const UNKNOWN: f64 = 0.5;
const NARROW: f64 = 0.005;
const ONE_BOUND: f64 = 1.0 / 3.0;
/// Without statistics: low, because reading an index in vain costs less than scanning a table in vain.
const EXISTS: f64 = 0.1;

/// The fraction of documents that have the nodes in question, and the fraction of those that pass.
///
/// Documents of one kind share their names, so the first is taken to be fully correlated between tests, and only the
/// second to be independent.
#[derive(Clone, Copy)]
struct Estimate {
    present: f64,
    passing: f64,
}

impl Estimate {
    fn new(present: f64, fraction: f64) -> Self {
        let present = present.max(fraction).min(1.0);
        Self { present, passing: if present > 0.0 { (fraction / present).min(1.0) } else { 0.0 } }
    }

    fn fraction(self) -> f64 {
        self.present * self.passing
    }

    fn and(self, other: Self) -> Self {
        Self { present: self.present.min(other.present), passing: self.passing * other.passing }
    }

    fn or(self, other: Self) -> Self {
        Self::new(self.present.max(other.present), either(self.fraction(), other.fraction()))
    }
}

fn either(first: f64, second: f64) -> f64 {
    first + second - first * second
}

impl Requirement<'_> {
    pub fn selectivity(&self, statistics: Option<&Statistics>) -> f64 {
        self.estimate(&self.condition, statistics).fraction().clamp(0.0, 1.0)
    }

    fn estimate(&self, condition: &Condition, statistics: Option<&Statistics>) -> Estimate {
        let estimate = |arm| self.estimate(arm, statistics);
        match (condition, statistics) {
            (Condition::And(arms), _) => arms.iter().map(estimate).fold(Estimate::new(1.0, 1.0), Estimate::and),
            (Condition::Or(arms), _) => arms.iter().map(estimate).fold(Estimate::new(0.0, 0.0), Estimate::or),
            (Condition::Unknown, _) => Estimate::new(1.0, UNKNOWN),
            (Condition::Test(test), Some(statistics)) => self.measure(test, statistics),
            (Condition::Test(test), None) => Estimate::new(EXISTS, EXISTS * guess(&test.check)),
        }
    }

    fn measure(&self, test: &Test, statistics: &Statistics) -> Estimate {
        let sections = || statistics.at(test.sites(&self.places));
        let tagged = |tag: u8| sections().filter(move |section| section.tag == tag);
        let present = tagged(key::EXISTS).map(|section| section.present.into()).fold(0.0, either);
        let fraction = match &test.check {
            Check::EqualsParameter => {
                tagged(key::NUMBER).chain(tagged(key::STRING)).map(Section::mean_frequency).fold(0.0, f64::max)
            }
            Check::BoundedByParameters(_) => present * guess(&test.check),
            _ => {
                // An element whose text is in several nodes makes the index return its row, but seldom matches.
                let mut counted = 0.0;
                let mut uncommon = 0.0;
                for lookup in test.lookups(&self.places).filter(|lookup| lookup.low[0] < key::PIECES) {
                    for section in tagged(lookup.low[0]) {
                        counted = either(counted, section.frequency(&lookup));
                        // An uncommon value may be at any of the sites, but is seldom at several.
                        uncommon = section.uncommon_frequency(&lookup).max(uncommon);
                    }
                }
                counted.max(uncommon)
            }
        };
        let least = if test.check == Check::Repeats { 0.0 } else { statistics.unseen.into() };
        Estimate::new(present, if fraction > 0.0 { fraction } else { least })
    }
}

fn guess(check: &Check) -> f64 {
    match check {
        Check::Exists => 1.0,
        Check::BoundedByParameters(1) => ONE_BOUND,
        Check::Between(range) if range.low.is_infinite() || range.high.is_infinite() => ONE_BOUND,
        _ => NARROW,
    }
}

impl Statistics {
    fn at(&self, sites: Sites) -> impl Iterator<Item = &Section> {
        let first = self.sections.partition_point(|section| section.site.name < sites.first().name);
        let named = move |section: &&Section| sites.name.is_none_or(|name| name == section.site.name);
        self.sections[first..].iter().take_while(named).filter(move |section| sites.contains(section.site))
    }
}

impl Section {
    /// The number of its keys in an average document.
    fn total(&self) -> f64 {
        self.common.iter().map(|common| f64::from(common.frequency)).sum::<f64>() + f64::from(self.rest)
    }

    fn mean_frequency(&self) -> f64 {
        let others = if self.typical > 0.0 { self.rest / self.typical } else { 0.0 };
        self.total() / (self.common.len() as f64 + f64::from(others)).max(1.0)
    }

    /// The frequency of one uncommon fact, if the look-up could find any.
    fn uncommon_frequency(&self, Lookup { low, high, .. }: &Lookup) -> f64 {
        let ends = self.bounds.first().zip(self.bounds.last());
        if ends.is_some_and(|(first, last)| first <= high && low <= last) { self.typical.into() } else { 0.0 }
    }

    /// The frequency of having a common fact that the look-up finds, or one in the buckets that it spans.
    fn frequency(&self, Lookup { low, high, .. }: &Lookup) -> f64 {
        let from = self.common.partition_point(|common| common.fact < *low);
        let common = self.common[from..]
            .iter()
            .take_while(|common| common.fact <= *high)
            .map(|common| f64::from(common.frequency));
        let commonest = common.clone().reduce(f64::max);
        if low == high {
            return commonest.unwrap_or(0.0);
        }
        let rest = (self.rank(high) - self.rank(low)).max(0.0) * f64::from(self.rest);
        let found = common.sum::<f64>() + rest;
        let total = self.total();
        let present = f64::from(self.present);
        // Each key that a document has in this section is another chance to match.
        let any = present * (1.0 - (1.0 - found / total).max(0.0).powf(total / present));
        any.max(commonest.unwrap_or(0.0))
    }

    /// The share of the uncommon facts that lies below `fact`.
    fn rank(&self, fact: &Fact) -> f64 {
        let next = self.bounds.partition_point(|bound| bound < fact);
        if next == 0 || next == self.bounds.len() {
            return f64::from(next > 0);
        }
        let bucket = [&self.bounds[next - 1], fact, &self.bounds[next]];
        let [low, middle, high] = match bucket.map(|fact| key::number_in(fact)) {
            [Some(low), Some(middle), Some(high)] => [low, middle, high],
            _ => self.as_numbers(bucket),
        };
        let within = Some((middle - low) / (high - low)).filter(|within| within.is_finite()).unwrap_or(0.5);
        ((next - 1) as f64 + within.clamp(0.0, 1.0)) / (self.bounds.len() - 1) as f64
    }

    /// Maps three strings to numbers for interpolation. At each offset, the digits are the bytes that the histogram's
    /// bounds have there.
    fn as_numbers(&self, strings: [&Fact; 3]) -> [f64; 3] {
        let shared = strings[0].iter().zip(strings[2]).take_while(|(low, high)| low == high).count();
        let mut numbers = [0.0; 3];
        let mut unit = 1.0;
        for at in shared..=key::PREFIX_LEN {
            let mut bytes: Vec<u8> = self.bounds.iter().filter_map(|bound| bound.get(at).copied()).collect();
            bytes.sort_unstable();
            bytes.dedup();
            unit /= bytes.len().max(1) as f64;
            for (number, string) in numbers.iter_mut().zip(strings) {
                *number += unit * string.get(at).map_or(0, |byte| bytes.partition_point(|other| other < byte)) as f64;
            }
        }
        numbers
    }
}
