//! Keeps a pattern such as `\w{1,200}` small.
//!
//! An automaton over UTF-8 needs hundreds of states for each copy of `\w`. But the pattern cannot tell `é` from `ж`,
//! so one letter can stand for both, in the class and in the text. A stand-in has as many bytes as the character that
//! it replaces, so positions stay as they are, and ASCII stands for itself.

use std::borrow::Cow;
use std::collections::BTreeSet;

use foldhash::HashMap;
use regex_syntax::hir::{Capture, Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

use super::{classes, dialect};
use crate::cancel::Ticker;

/// The limit on the number of classes times the number of runs. A pattern beyond it gets no alphabet.
const MOST_WORK: usize = 1 << 22;
/// The first characters of each length in UTF-8.
const FIRST_OF_LENGTH: [char; 3] = ['\u{80}', '\u{800}', '\u{10000}'];

pub struct Alphabet {
    /// The first character of each run that no class of the pattern divides, in order.
    starts: Vec<char>,
    /// One for each run.
    stand_ins: Vec<char>,
}

impl Alphabet {
    pub fn of(hir: &Hir) -> Option<Self> {
        let mut classes = BTreeSet::new();
        collect_classes(hir, &mut classes);
        if hir.properties().look_set().contains_word_unicode() {
            classes.insert(classes::of_regex_syntax(r"\w").ranges().to_vec().into());
        }
        let edges = classes.iter().flat_map(|class| class.iter()).flat_map(|range| [Some(range.start()), after(range)]);
        let mut starts: Vec<char> = edges.flatten().filter(|c| !c.is_ascii()).chain(FIRST_OF_LENGTH).collect();
        starts.sort_unstable();
        starts.dedup();
        if classes.len() * starts.len() > MOST_WORK {
            return None;
        }
        // Groups the runs that the pattern cannot tell apart. They start out grouped by length in UTF-8. Then each
        // class splits each group into the runs inside the class and those outside.
        let mut group_of: Vec<usize> = starts.iter().map(|c| c.len_utf8()).collect();
        let mut last_group = char::MAX.len_utf8();
        let ticker = Ticker::default();
        for class in &classes {
            let mut split_off = HashMap::default();
            for run in class.iter().flat_map(|range| indexes_within(&starts, range)) {
                ticker.tick();
                group_of[run] = *split_off.entry(group_of[run]).or_insert_with(|| {
                    last_group += 1;
                    last_group
                });
            }
        }
        let mut firsts = HashMap::default();
        let stand_ins =
            group_of.iter().zip(&starts).map(|(group, &start)| *firsts.entry(group).or_insert(start)).collect();
        Some(Self { starts, stand_ins })
    }

    /// The pattern for texts that are written in stand-ins.
    pub fn narrow(&self, hir: &Hir) -> Hir {
        let all = |subs: &[Hir]| subs.iter().map(|sub| self.narrow(sub)).collect();
        match hir.kind() {
            HirKind::Class(Class::Unicode(class)) => Hir::class(Class::Unicode(self.narrow_class(class))),
            HirKind::Capture(Capture { index, sub, .. }) => {
                Hir::capture(Capture { index: *index, name: None, sub: self.narrow(sub).into() })
            }
            HirKind::Repetition(repetition) => {
                Hir::repetition(Repetition { sub: self.narrow(&repetition.sub).into(), ..*repetition })
            }
            HirKind::Concat(pieces) => Hir::concat(all(pieces)),
            HirKind::Alternation(branches) => dialect::alternation(all(branches)),
            _ => hir.clone(),
        }
    }

    /// Keeps the ASCII characters, and shrinks each other range to reach from its first stand-in to its last.
    fn narrow_class(&self, class: &ClassUnicode) -> ClassUnicode {
        let mut ranges = Vec::new();
        for range in class.iter() {
            if range.start().is_ascii() {
                ranges.push(ClassUnicodeRange::new(range.start(), range.end().min('\x7F')));
            }
            let mut kept = indexes_within(&self.starts, range).filter(|&run| self.starts[run] == self.stand_ins[run]);
            if let Some(first) = kept.next() {
                ranges.push(ClassUnicodeRange::new(self.starts[first], self.starts[kept.next_back().unwrap_or(first)]));
            }
        }
        ClassUnicode::new(ranges)
    }

    fn stand_in(&self, c: char) -> char {
        if c.is_ascii() { c } else { self.stand_ins[self.starts.partition_point(|&start| start <= c) - 1] }
    }

    pub fn rewrite<'t>(&self, text: &'t str) -> Cow<'t, str> {
        if text.is_ascii() {
            return text.into();
        }
        let mut rewritten = String::with_capacity(text.len());
        rewritten.extend(text.chars().map(|c| self.stand_in(c)));
        rewritten.into()
    }

    /// One byte of what [`Self::rewrite`] would give.
    pub fn byte(&self, text: &str, at: usize) -> u8 {
        let start = text.floor_char_boundary(at);
        let c = text[start..].chars().next().map_or('\0', |c| self.stand_in(c));
        c.encode_utf8(&mut [0; 4]).as_bytes()[at - start]
    }

    pub fn bytes_held(&self) -> usize {
        2 * size_of_val(&self.starts[..])
    }
}

/// Each character of a literal counts as a class.
fn collect_classes<'h>(hir: &'h Hir, classes: &mut BTreeSet<Cow<'h, [ClassUnicodeRange]>>) {
    match hir.kind() {
        HirKind::Class(Class::Unicode(class)) => _ = classes.insert(class.ranges().into()),
        HirKind::Literal(literal) => {
            let text = String::from_utf8_lossy(&literal.0);
            classes.extend(text.chars().filter(|c| !c.is_ascii()).map(|c| vec![ClassUnicodeRange::new(c, c)].into()));
        }
        other => other.subs().iter().for_each(|sub| collect_classes(sub, classes)),
    }
}

fn after(range: &ClassUnicodeRange) -> Option<char> {
    (range.end()..=char::MAX).nth(1)
}

fn indexes_within(sorted: &[char], range: &ClassUnicodeRange) -> std::ops::Range<usize> {
    sorted.partition_point(|&c| c < range.start())..sorted.partition_point(|&c| c <= range.end())
}
