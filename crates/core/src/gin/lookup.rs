//! The ranges of keys that a test reads.

use smallvec::{SmallVec, smallvec};
use xmlb_model::scan;

use super::condition::{Check, Range, Test};
use super::key::{self, Fact, Key, NameHash, PathHash, Site};
use super::place::Places;

/// What a scan, which goes up from the first key of a look-up, does with a key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Skip,
    Match,
    Stop,
}

/// A pattern for sites. A part is `None` where a wildcard or `//` leaves it unknown.
#[derive(Clone, Copy)]
pub(super) struct Sites {
    attribute: bool,
    pub name: Option<[u8; 3]>,
    parent: Option<u8>,
    path: Option<[u8; 2]>,
}

impl Sites {
    pub fn contains(&self, site: Site) -> bool {
        self.attribute == (site.name[0] & key::ATTRIBUTE_BIT != 0)
            && self.name.is_none_or(|name| name == site.name)
            && self.parent.is_none_or(|parent| parent == site.parent)
            && self.path.is_none_or(|path| path == site.path)
    }

    pub fn first(&self) -> Site {
        let name = self.name.unwrap_or([if self.attribute { key::ATTRIBUTE_BIT } else { 0 }, 0, 0]);
        Site { name, parent: self.parent.unwrap_or(0), path: self.path.unwrap_or_default() }
    }
}

/// The keys at `sites` whose facts lie in `low..=high`.
pub(super) struct Lookup {
    pub sites: Sites,
    pub low: Fact,
    pub high: Fact,
    is_one_fact: bool,
}

impl Lookup {
    pub fn overflow() -> Self {
        let (site, fact) = Site::split(&key::OVERFLOW).expect("it is a key");
        let sites = Sites { attribute: false, name: Some(site.name), parent: Some(site.parent), path: Some(site.path) };
        Self { sites, low: fact.into(), high: fact.into(), is_one_fact: true }
    }

    pub fn is_one_key(&self) -> bool {
        self.sites.path.is_some() && self.is_one_fact
    }

    pub fn first_key(&self) -> Key {
        let site = self.sites.first();
        if self.is_one_key() {
            return site.key(&self.low);
        }
        let fact = if self.sites.name.is_some() { &self.low[..] } else { &[] };
        site.name.iter().chain(fact).copied().collect()
    }

    #[inline]
    pub fn judge(&self, key: &[u8]) -> Verdict {
        let Some((site, fact)) = Site::split(key) else { return Verdict::Skip };
        let (beyond, within) = match self.sites.name {
            // The scan starts at the low end.
            Some(name) => ((site.name, fact) > (name, &self.high), true),
            None => (
                !self.sites.attribute && site.name[0] & key::ATTRIBUTE_BIT != 0,
                if self.is_one_fact { scan::same(fact, &self.low) } else { *self.low <= *fact && *fact <= *self.high },
            ),
        };
        if beyond {
            Verdict::Stop
        } else if within && self.sites.contains(site) {
            Verdict::Match
        } else {
            Verdict::Skip
        }
    }
}

impl Test {
    pub fn sites(&self, places: &Places) -> Sites {
        let place = &places[self.place];
        Sites {
            attribute: place.descent.attribute,
            name: place.name.map(NameHash::as_name),
            parent: place.parent.map(NameHash::as_parent),
            path: place.path.map(PathHash::bytes),
        }
    }

    /// A document passes if any of these finds it.
    pub fn lookups(&self, places: &Places) -> impl Iterator<Item = Lookup> {
        let sites = self.sites(places);
        let only = |fact: Fact| (fact.clone(), fact);
        let numbers = |range: Range| (key::number(range.low), key::number(range.high));
        let (mut facts, pieces): (SmallVec<[_; 2]>, _) = match &self.check {
            Check::Exists | Check::EqualsParameter | Check::BoundedByParameters(_) => {
                (smallvec![only(smallvec![key::EXISTS])], None)
            }
            Check::Repeats => (smallvec![only(smallvec![key::REPEATS])], None),
            Check::Equals(text) => (smallvec![only(text.fact.clone())], Some(only(key::pieces(text.len)))),
            Check::Between(range) => (smallvec![numbers(*range)], Some(only(smallvec![key::PIECES_OF_NUMBER]))),
            Check::StartsWith(text) => {
                let low = key::string_prefix(&text.excerpt);
                // Above every byte of UTF-8, and every byte that ends a string.
                let high = low.iter().copied().chain([u8::MAX]).collect();
                let facts = integers_starting(&text.excerpt).map(numbers).chain([(low, high)]).collect();
                (facts, Some((key::pieces(text.len), key::pieces(usize::MAX))))
            }
        };
        facts.extend(pieces.filter(|_| !self.on_text && !sites.attribute));
        facts.into_iter().map(move |(low, high)| Lookup { sites, is_one_fact: low == high, low, high })
    }
}

/// The plain integers that start with `text`, as one range for each length.
fn integers_starting(text: &str) -> impl Iterator<Item = Range> {
    key::plain_integer(text).into_iter().flat_map(|start| {
        let longest = if start == 0 { 1 } else { key::EXACT_DIGITS };
        (0..=longest - text.len()).map(move |more| {
            let scale = 10u64.pow(more as u32);
            Range { low: (start * scale) as f64, high: ((start + 1) * scale - 1) as f64 }
        })
    })
}
