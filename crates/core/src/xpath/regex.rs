//! A regular expression whose long searches can be cancelled.
//!
//! A search costs up to the size of the pattern times that of the text, and the crate has no way to stop one. Where
//! that could be long, we step through the text with its lazy automaton instead.

use std::cell::{OnceCell, RefCell};

use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::util::captures::Captures;
use regex_automata::util::syntax;
use regex_automata::{Anchored, Input, Match, hybrid, meta};

use crate::host;

/// Bytes of text times bytes of compiled pattern: at worst, about a second of work.
const MOST_UNINTERRUPTED: usize = 1 << 32;

pub struct Regex {
    whole: meta::Regex,
    source: String,
    syntax: syntax::Config,
    stepper: OnceCell<Option<Stepper>>,
}

impl Regex {
    /// The error says what is wrong with `source`.
    pub fn new(source: String, syntax: syntax::Config) -> Result<Self, String> {
        let whole = meta::Regex::builder().syntax(syntax).build(&source).map_err(|error| {
            let text = error.syntax_error().map_or("it is too big".into(), ToString::to_string);
            text.lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned()
        })?;
        Ok(Self { whole, source, syntax, stepper: OnceCell::new() })
    }

    pub fn is_match(&self, text: &str) -> bool {
        let input = Input::new(text).earliest(true);
        let stepped = self.stepper(&input).and_then(|stepper| stepper.end(&input).ok());
        stepped.map_or_else(|| self.whole.is_match(text), |end| end.is_some())
    }

    /// The first match.
    pub fn find(&self, input: &Input) -> Option<Match> {
        host::poll();
        self.stepper(input).and_then(|stepper| stepper.find(input).ok()).unwrap_or_else(|| self.whole.search(input))
    }

    pub fn empty_groups(&self) -> Captures {
        self.whole.create_captures()
    }

    /// Sets `groups` to those of a match in `text`. This cannot be cancelled.
    pub fn find_groups(&self, text: &str, found: Match, groups: &mut Captures) {
        self.whole.search_captures(&Input::new(text).span(found.span()).anchored(Anchored::Yes), groups);
    }

    fn stepper(&self, input: &Input) -> Option<&Stepper> {
        let length = input.get_span().len();
        // Adding up the pattern's size would show in the time of a short search.
        if length < 256 || length.saturating_mul(self.whole.memory_usage()) <= MOST_UNINTERRUPTED {
            return None;
        }
        self.stepper.get_or_init(|| Stepper::new(&self.source, self.syntax)).as_ref()
    }
}

struct Stepper {
    automata: hybrid::regex::Regex,
    states: RefCell<hybrid::regex::Cache>,
}

/// The automaton cannot follow `\b` outside ASCII, which XPath's dialect does not have anyway.
struct GaveUp;

impl Stepper {
    fn new(source: &str, syntax: syntax::Config) -> Option<Self> {
        let config = DFA::config().skip_cache_capacity_check(true).unicode_word_boundary(true);
        let automata = hybrid::regex::Regex::builder().syntax(syntax).dfa(config).build(source).ok()?;
        Some(Self { states: RefCell::new(automata.create_cache()), automata })
    }

    fn end(&self, input: &Input) -> Result<Option<usize>, GaveUp> {
        let (dfa, mut states) = (self.automata.forward(), self.states.borrow_mut());
        let start = dfa.start_state_forward(states.forward_mut(), input).map_err(|_| GaveUp)?;
        let bytes = input.haystack()[input.start()..].iter();
        let length = longest(dfa, states.forward_mut(), start, bytes, usize::MAX, input.get_earliest())?;
        Ok(length.map(|length| input.start() + length))
    }

    /// `input` runs to the end of its text.
    fn find(&self, input: &Input) -> Result<Option<Match>, GaveUp> {
        let Some(end) = self.end(input)? else { return Ok(None) };
        let (dfa, mut states) = (self.automata.reverse(), self.states.borrow_mut());
        let before = input.clone().span(input.start()..end).anchored(Anchored::Yes);
        let start = dfa.start_state_reverse(states.reverse_mut(), &before).map_err(|_| GaveUp)?;
        let bytes = input.haystack()[..end].iter().rev();
        let length = longest(dfa, states.reverse_mut(), start, bytes, end - input.start(), false)?;
        Ok(length.map(|length| Match::must(0, end - length..end)))
    }
}

/// How many of `bytes`, up to `most`, the automaton has read at its last match, or at its first if `earliest`.
fn longest<'a>(
    dfa: &DFA,
    states: &mut Cache,
    mut state: hybrid::LazyStateID,
    bytes: impl Iterator<Item = &'a u8>,
    most: usize,
    earliest: bool,
) -> Result<Option<usize>, GaveUp> {
    let (mut found, ticker) = (None, host::Ticker::default());
    // A state tells of a match one byte late.
    for (read, byte) in (0..=most).zip(bytes.map(Some).chain([None])) {
        ticker.tick();
        let next = match byte {
            Some(&byte) => dfa.next_state(states, state, byte),
            None => dfa.next_eoi_state(states, state),
        };
        state = next.ok().filter(|state| !state.is_quit()).ok_or(GaveUp)?;
        if state.is_match() {
            found = Some(read);
        }
        if state.is_dead() || (earliest && found.is_some()) {
            break;
        }
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stepping_finds_what_a_whole_search_finds() {
        let mut rng = fastrand::Rng::with_seed(1);
        let atoms = ["a", "b", "é", ".", "^", "$", "(a|ab)", "[^a]", "\n", "|", "(b*a)"];
        for _ in 0..500 {
            let piece = |_| [rng.choice(atoms).unwrap(), rng.choice(["", "", "*", "+?", "?", "{2}"]).unwrap()].concat();
            let syntax = syntax::Config::new().multi_line(true);
            let Ok(regex) = Regex::new((0..4).map(piece).collect(), syntax) else { continue };
            let stepper = Stepper::new(&regex.source, syntax).unwrap();
            for _ in 0..10 {
                let text: String = (0..rng.usize(..12)).map(|_| rng.choice(['a', 'b', 'é', '\n']).unwrap()).collect();
                let any = stepper.end(&Input::new(&text).earliest(true)).ok().map(|end| end.is_some());
                assert_eq!(any, Some(regex.whole.is_match(&text)), "{:?} in {text:?}", regex.source);
                for (from, _) in text.char_indices() {
                    let input = Input::new(&text).range(from..);
                    let expected = regex.whole.search(&input);
                    assert_eq!(stepper.find(&input).ok(), Some(expected), "{:?} in {text:?}", regex.source);
                }
            }
        }
    }
}
