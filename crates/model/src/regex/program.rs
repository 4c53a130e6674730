//! Compiles a pattern with back-references into instructions for `backtrack`.

use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Look, Repetition};

use super::grammar::{Checked, Role};
use super::limits::{LARGEST_AUTOMATON, Limit};
use super::{Flags, parse_within_limits};
use crate::cancel::{self, Ticker};
use crate::{Result, fallible};

/// A jump counts from its own instruction, so that a run of instructions can be copied as it is.
#[derive(Clone, Copy)]
pub enum Instruction {
    Char(char),
    /// An index into [`Program::classes`].
    Class(usize),
    Look(Look),
    BackReference(usize),
    /// Notes the position in a slot.
    Save(usize),
    Jump(isize),
    /// Both jumps and goes on, and tries the second way if the first fails.
    Fork {
        jump: isize,
        jumps_first: bool,
    },
    /// Skips one instruction if the position is still that in the slot.
    SkipIfUnmoved(usize),
}

/// A match is found on running past the last instruction.
pub struct Program {
    pub instructions: Vec<Instruction>,
    pub classes: Vec<ClassUnicode>,
    /// Group n starts in slot 2n and ends in the next. After the groups, each loop has one for the start of its round.
    pub slots: usize,
    pub ignores_case: bool,
}

impl Program {
    pub fn new(checked: &Checked, flags: Flags) -> Result<Self> {
        let (parsed, size) = parse_within_limits(&checked.spelled, flags)?;
        // A part takes up to three instructions, and joining runs copies them.
        fallible::check_room_if_large(size.parts * 3 * 2 * size_of::<Instruction>())?;
        let slots = 2 * checked.parents.len();
        let mut compiler = Compiler { roles: &checked.roles, classes: Vec::new(), slots, ticker: Ticker::default() };
        let instructions = compiler.group(0, &parsed.hir);
        if size_of_val(&instructions[..]) > LARGEST_AUTOMATON {
            return Err(Limit::Automaton.into());
        }
        Ok(Self { instructions, classes: compiler.classes, slots: compiler.slots, ignores_case: flags.ignores_case })
    }

    pub fn bytes_held(&self) -> usize {
        let classes: usize = self.classes.iter().map(|class| size_of_val(class.ranges())).sum();
        size_of_val(&self.instructions[..]) + classes
    }
}

struct Compiler<'a> {
    roles: &'a [Role],
    classes: Vec<ClassUnicode>,
    slots: usize,
    ticker: Ticker,
}

impl Compiler<'_> {
    /// The limit on nesting bounds the recursion.
    fn expression(&mut self, hir: &Hir) -> Vec<Instruction> {
        self.ticker.tick();
        match hir.kind() {
            HirKind::Empty => Vec::new(),
            HirKind::Literal(literal) => String::from_utf8_lossy(&literal.0).chars().map(Instruction::Char).collect(),
            HirKind::Class(Class::Unicode(class)) => self.class(class.clone()),
            // Only an empty class has become one of bytes.
            HirKind::Class(Class::Bytes(_)) => self.class(ClassUnicode::empty()),
            HirKind::Look(look) => vec![Instruction::Look(*look)],
            HirKind::Capture(capture) => match self.roles[capture.index as usize] {
                Role::Group(group) => self.group(group, &capture.sub),
                Role::BackReference(group) => vec![Instruction::BackReference(group)],
            },
            HirKind::Repetition(repetition) => self.repetition(repetition),
            HirKind::Concat(pieces) => pieces.iter().flat_map(|piece| self.expression(piece)).collect(),
            HirKind::Alternation(branches) => self.alternation(branches),
        }
    }

    fn class(&mut self, class: ClassUnicode) -> Vec<Instruction> {
        self.classes.push(class);
        vec![Instruction::Class(self.classes.len() - 1)]
    }

    fn group(&mut self, group: usize, inner: &Hir) -> Vec<Instruction> {
        let inner = self.expression(inner);
        cancel::poll();
        [&[Instruction::Save(2 * group)], &inner[..], &[Instruction::Save(2 * group + 1)]].concat()
    }

    fn alternation(&mut self, branches: &[Hir]) -> Vec<Instruction> {
        let mut branches: Vec<_> = branches.iter().map(|branch| self.expression(branch)).collect();
        let last = branches.pop().unwrap_or_default();
        let end = branches.iter().map(|branch| branch.len() + 2).sum::<usize>() + last.len();
        let mut out = Vec::with_capacity(end);
        for branch in branches {
            out.push(Instruction::Fork { jump: branch.len() as isize + 2, jumps_first: false });
            out.extend(branch);
            out.push(Instruction::Jump((end - out.len()) as isize));
        }
        out.extend(last);
        out
    }

    /// Writes the counts out.
    fn repetition(&mut self, repetition: &Repetition) -> Vec<Instruction> {
        let Repetition { min, max, greedy, ref sub } = *repetition;
        let body = self.expression(sub);
        cancel::poll();
        match max {
            Some(max) => [body.repeat(min as usize), optional(&body, (max - min) as usize, greedy)].concat(),
            None if min == 0 => optional(&self.once_or_more(&body, greedy), 1, greedy),
            None => [body.repeat(min as usize - 1), self.once_or_more(&body, greedy)].concat(),
        }
    }

    /// A round that reads nothing is the last, as in Perl. Otherwise `(a*)*` would never end.
    fn once_or_more(&mut self, body: &[Instruction], greedy: bool) -> Vec<Instruction> {
        let slot = self.slots;
        self.slots += 1;
        let again = Instruction::Fork { jump: -(body.len() as isize + 2), jumps_first: greedy };
        [&[Instruction::Save(slot)], body, &[Instruction::SkipIfUnmoved(slot), again]].concat()
    }
}

/// Up to `copies` of `body`. Leaving one out leaves out the rest.
fn optional(body: &[Instruction], copies: usize, greedy: bool) -> Vec<Instruction> {
    let end = copies * (body.len() + 1);
    let mut out = Vec::with_capacity(end);
    for _ in 0..copies {
        out.push(Instruction::Fork { jump: (end - out.len()) as isize, jumps_first: !greedy });
        out.extend_from_slice(body);
    }
    out
}
