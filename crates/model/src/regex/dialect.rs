//! Gives a pattern the meaning that it has in XPath.
//!
//! That is section 5.6.1 of XPath's Functions and Operators 3.1, on top of appendix G of XML Schema 1.1, part 2.
//! `regex-syntax` parses the pattern, so what its syntax has beyond XPath's, such as `\b` and `(?i)`, is accepted too.

use regex_syntax::ast::parse::ParserBuilder;
use regex_syntax::ast::{
    self, AssertionKind, Ast, ClassPerlKind, ClassSet, ClassSetBinaryOpKind, ClassSetItem, GroupKind, RepetitionKind,
    RepetitionRange,
};
use regex_syntax::hir::{Capture, Class, ClassUnicode, ClassUnicodeRange, Hir, Look, Repetition};

use super::classes::{self, complement};
use super::flags::Flags;
use super::limits::{Limit, MOST_NESTING, MOST_RANGES};
use super::spelling::{SpacedEscape, respell};
use crate::cancel::{self, Ticker};
use crate::error::excerpt;
use crate::{Error, ErrorKind, Result};

pub struct Parsed {
    pub hir: Hir,
    /// The number of capturing groups as written. `hir` drops a group such as `(a){0}`.
    pub groups: usize,
}

pub fn parse(pattern: &str, flags: Flags) -> Result<Parsed> {
    parse_with(pattern, flags, SpacedEscape::Joins).or_else(|error| {
        if !flags.drops_space || error.kind() != ErrorKind::Argument {
            return Err(error);
        }
        parse_with(pattern, flags, SpacedEscape::KeepsSpace).map_err(|_| error)
    })
}

fn parse_with(pattern: &str, flags: Flags, spaced_escape: SpacedEscape) -> Result<Parsed> {
    let spelled = respell(pattern, flags, spaced_escape)?;
    let parsed = ParserBuilder::new().nest_limit(MOST_NESTING).build().parse(&spelled);
    let ast = parsed.map_err(|error| match error.kind() {
        ast::ErrorKind::NestLimitExceeded(_) => Limit::Nesting.into(),
        // The count does not fit in 32 bits.
        ast::ErrorKind::DecimalInvalid => Limit::Automaton.into(),
        other => invalid(pattern, &other.to_string()),
    })?;
    let mut reader = Reader { pattern, flags, groups: 0, ranges: 0, ticker: Ticker::default() };
    Ok(Parsed { hir: reader.expression(&ast)?, groups: reader.groups })
}

fn invalid(pattern: &str, why: &str) -> Error {
    Error::new(ErrorKind::Argument, invalid_cause(pattern, why))
}

pub fn invalid_cause(pattern: &str, why: &str) -> String {
    format!("regular expression \"{}\" is not valid: {why}", excerpt(pattern))
}

/// `Hir::alternation` merges classes one by one, in quadratic time, so it gets a few branches at a time.
pub fn alternation(mut branches: Vec<Hir>) -> Hir {
    const MOST_AT_ONCE: usize = 64;
    while branches.len() > MOST_AT_ONCE && !branches.iter().all(|branch| branch.properties().is_literal()) {
        cancel::poll();
        let mut rest = branches.into_iter().peekable();
        branches = Vec::new();
        while rest.peek().is_some() {
            branches.push(Hir::alternation(rest.by_ref().take(MOST_AT_ONCE).collect()));
        }
    }
    Hir::alternation(branches)
}

struct Reader<'a> {
    pattern: &'a str,
    flags: Flags,
    groups: usize,
    ranges: usize,
    ticker: Ticker,
}

impl Reader<'_> {
    fn expression(&mut self, ast: &Ast) -> Result<Hir> {
        self.ticker.tick();
        let class = |class| Hir::class(Class::Unicode(class));
        Ok(match ast {
            Ast::Empty(_) => Hir::empty(),
            Ast::Flags(change) => {
                self.flags.change(&change.flags);
                Hir::empty()
            }
            Ast::Literal(literal) if self.flags.ignores_case => class(self.range(literal.c, literal.c)?),
            Ast::Literal(literal) => Hir::literal(literal.c.encode_utf8(&mut [0; 4]).as_bytes()),
            Ast::Dot(_) if self.flags.dot_matches_all => class(complement(&ClassUnicode::empty())),
            Ast::Dot(_) => class(complement(&classes::of_chars(['\n', '\r']))),
            Ast::Assertion(assertion) => Hir::look(self.look(&assertion.kind)),
            Ast::ClassUnicode(escape) => class(self.property(escape)?),
            Ast::ClassPerl(escape) => class(self.letter_class(escape)?),
            Ast::ClassBracketed(brackets) => class(self.set(&brackets.kind, brackets.negated)?),
            Ast::Repetition(repetition) => self.repetition(repetition)?,
            Ast::Group(group) => self.group(group)?,
            Ast::Alternation(branches) => alternation(self.expressions(&branches.asts)?),
            Ast::Concat(pieces) => Hir::concat(self.expressions(&pieces.asts)?),
        })
    }

    fn expressions(&mut self, asts: &[Ast]) -> Result<Vec<Hir>> {
        let hirs = asts.iter().map(|ast| self.expression(ast)).collect();
        // The caller joins these, which copies the lists inside them and can take long.
        cancel::poll();
        hirs
    }

    fn group(&mut self, group: &ast::Group) -> Result<Hir> {
        let outer = self.flags;
        if let GroupKind::NonCapturing(change) = &group.kind {
            self.flags.change(change);
        }
        let inner = self.expression(&group.ast)?;
        self.flags = outer;
        let Some(index) = group.capture_index() else { return Ok(inner) };
        self.groups += 1;
        Ok(Hir::capture(Capture { index, name: None, sub: inner.into() }))
    }

    fn repetition(&mut self, repetition: &ast::Repetition) -> Result<Hir> {
        let (min, max) = match repetition.op.kind {
            RepetitionKind::ZeroOrOne => (0, Some(1)),
            RepetitionKind::ZeroOrMore => (0, None),
            RepetitionKind::OneOrMore => (1, None),
            RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
            RepetitionKind::Range(RepetitionRange::AtLeast(min)) => (min, None),
            RepetitionKind::Range(RepetitionRange::Bounded(min, max)) => (min, Some(max)),
        };
        let greedy = repetition.greedy != self.flags.swaps_greed;
        Ok(Hir::repetition(Repetition { min, max, greedy, sub: self.expression(&repetition.ast)?.into() }))
    }

    fn look(&self, kind: &AssertionKind) -> Look {
        use AssertionKind::*;
        let line = |crlf, lf| if self.flags.crlf_ends_lines { crlf } else { lf };
        let word = |ascii, unicode| if self.flags.ascii_only { ascii } else { unicode };
        match kind {
            StartLine if self.flags.multi_line => line(Look::StartCRLF, Look::StartLF),
            EndLine if self.flags.multi_line => line(Look::EndCRLF, Look::EndLF),
            StartLine | StartText => Look::Start,
            EndLine | EndText => Look::End,
            WordBoundary => word(Look::WordAscii, Look::WordUnicode),
            NotWordBoundary => word(Look::WordAsciiNegate, Look::WordUnicodeNegate),
            WordBoundaryStart | WordBoundaryStartAngle => word(Look::WordStartAscii, Look::WordStartUnicode),
            WordBoundaryEnd | WordBoundaryEndAngle => word(Look::WordEndAscii, Look::WordEndUnicode),
            WordBoundaryStartHalf => word(Look::WordStartHalfAscii, Look::WordStartHalfUnicode),
            WordBoundaryEndHalf => word(Look::WordEndHalfAscii, Look::WordEndHalfUnicode),
        }
    }

    /// What stands between square brackets.
    fn set(&mut self, set: &ClassSet, negated: bool) -> Result<ClassUnicode> {
        let operation = match set {
            ClassSet::Item(item) => return self.item(item).and_then(|class| self.finish(class, negated)),
            ClassSet::BinaryOp(operation) => operation,
        };
        // In XPath's `[^a-[b]]`, the `^` belongs to what stands before the subtraction.
        let negates_left = negated && matches!(*operation.rhs, ClassSet::Item(ClassSetItem::Bracketed(_)));
        let mut class = self.set(&operation.lhs, negates_left)?;
        let right = self.set(&operation.rhs, false)?;
        match operation.kind {
            ClassSetBinaryOpKind::Difference => class.difference(&right),
            ClassSetBinaryOpKind::Intersection => class.intersect(&right),
            ClassSetBinaryOpKind::SymmetricDifference => class.symmetric_difference(&right),
        }
        self.finish(class, negated && !negates_left)
    }

    fn item(&mut self, item: &ClassSetItem) -> Result<ClassUnicode> {
        self.ticker.tick();
        match item {
            ClassSetItem::Empty(_) => Ok(ClassUnicode::empty()),
            ClassSetItem::Literal(literal) => self.range(literal.c, literal.c),
            ClassSetItem::Range(range) => self.range(range.start.c, range.end.c),
            ClassSetItem::Unicode(escape) => self.property(escape),
            ClassSetItem::Perl(escape) => self.letter_class(escape),
            ClassSetItem::Bracketed(brackets) => self.set(&brackets.kind, brackets.negated),
            ClassSetItem::Ascii(posix) => {
                let class = union(classes::posix(posix).iter().map(|range| self.range(range.start(), range.end())))?;
                self.finish(class, posix.negated)
            }
            ClassSetItem::Union(items) => union(items.items.iter().map(|item| self.item(item))),
        }
    }

    /// A literal character or range. The `i` flag affects only these, and not a class such as `\p{Lu}`.
    fn range(&mut self, first: char, last: char) -> Result<ClassUnicode> {
        let mut ranges = vec![ClassUnicodeRange::new(first, last)];
        if self.flags.ignores_case {
            let variants = classes::case_variants(ranges[0]).filter(|c| c.is_ascii() || !self.flags.ascii_only);
            ranges.extend(variants.map(|c| ClassUnicodeRange::new(c, c)));
        }
        self.finish(ClassUnicode::new(ranges), false)
    }

    fn property(&mut self, escape: &ast::ClassUnicode) -> Result<ClassUnicode> {
        let unknown = || invalid(self.pattern, classes::UNKNOWN_NAME);
        self.finish(classes::property(escape).ok_or_else(unknown)?, false)
    }

    fn letter_class(&mut self, escape: &ast::ClassPerl) -> Result<ClassUnicode> {
        let class = match escape.kind {
            ClassPerlKind::Digit if self.flags.ascii_only => classes::of_chars('0'..='9'),
            ClassPerlKind::Digit => classes::DIGIT.clone(),
            ClassPerlKind::Space => classes::SPACE.clone(),
            ClassPerlKind::Word => classes::WORD.clone(),
        };
        self.finish(class, escape.negated)
    }

    /// Counts a class against the limit, and negates it if asked.
    fn finish(&mut self, class: ClassUnicode, negated: bool) -> Result<ClassUnicode> {
        self.ranges += class.ranges().len();
        if self.ranges > MOST_RANGES {
            return Err(Limit::Ranges.into());
        }
        Ok(if negated { complement(&class) } else { class })
    }
}

fn union(classes: impl Iterator<Item = Result<ClassUnicode>>) -> Result<ClassUnicode> {
    let mut ranges = Vec::new();
    for class in classes {
        ranges.extend_from_slice(class?.ranges());
    }
    Ok(ClassUnicode::new(ranges))
}
