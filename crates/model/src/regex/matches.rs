//! The matches in a text, one after another, with their groups.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use regex_automata::util::captures::Captures;
use regex_automata::{Anchored, Input};

use super::Regex;

pub struct Matches<'a> {
    regex: &'a Regex,
    text: &'a str,
    engine_text: Option<Cow<'a, str>>,
    /// The groups that the caller wants, with where each lies in the last match.
    wanted: BTreeMap<usize, Option<Range<usize>>>,
    captures: Option<Captures>,
    last: Option<Range<usize>>,
}

impl<'a> Matches<'a> {
    /// `groups` are those that [`Self::group`] will be asked for.
    pub fn new(regex: &'a Regex, text: &'a str, groups: impl Iterator<Item = usize>) -> Self {
        let mut wanted = BTreeMap::new();
        wanted.extend(groups.filter(|group| (1..=regex.groups).contains(group)).map(|group| (group, None)));
        let uses_captures = !wanted.is_empty() && regex.longest_for_captures > 0;
        let captures = uses_captures.then(|| regex.engine.create_captures());
        Self { regex, text, engine_text: regex.engine_text(text), wanted, captures, last: None }
    }

    /// What a group holds in the last match. Group 0 is the whole of it.
    pub fn group(&self, group: usize) -> &'a str {
        self.span(group).map_or("", |span| &self.text[span])
    }

    /// Where a group lies in the last match, if it took part.
    pub(super) fn span(&self, group: usize) -> Option<Range<usize>> {
        if group == 0 { self.last.clone() } else { self.wanted.get(&group)?.clone() }
    }

    /// The first match that starts at `from` or later. Sets the groups.
    fn find(&mut self, from: usize) -> Option<Range<usize>> {
        let regex = self.regex;
        let rest = Input::new(self.engine_text.as_deref().unwrap_or(self.text)).range(from..);
        let length = self.text.len() - from;
        let mut has_groups = self.wanted.is_empty();
        let found = match &mut self.captures {
            _ if self.engine_text.is_none() || length > regex.longest_for_engine => {
                regex.stepper().find(regex.text(self.text), from)?
            }
            Some(captures) if length <= regex.longest_for_captures => {
                regex.engine.search_captures_with(&mut regex.engine_cache(length), &rest, captures);
                let whole = captures.get_match()?.range();
                self.copy_captures();
                has_groups = true;
                whole
            }
            _ => regex.engine.search_with(&mut regex.engine_cache(length), &rest)?.range(),
        };
        if regex.may_be_false_match(self.text, found.end) {
            let found = regex.stepper().threads.find(regex.text(self.text), found.start)?;
            self.step_to_groups(&found);
            return Some(found);
        }
        if !has_groups {
            self.find_groups(&found);
        }
        Some(found)
    }

    fn find_groups(&mut self, whole: &Range<usize>) {
        let regex = self.regex;
        let (Some(captures), Some(text)) = (&mut self.captures, &self.engine_text) else {
            return self.step_to_groups(whole);
        };
        if whole.len() > regex.longest_for_captures {
            return self.step_to_groups(whole);
        }
        let input = Input::new(&**text).range(whole.clone()).anchored(Anchored::Yes);
        regex.engine.search_captures_with(&mut regex.engine_cache(whole.len()), &input, captures);
        self.copy_captures();
    }

    fn copy_captures(&mut self) {
        for (group, span) in &mut self.wanted {
            *span = self.captures.as_ref().and_then(|captures| captures.get_group(*group)).map(|span| span.range());
        }
    }

    fn step_to_groups(&mut self, whole: &Range<usize>) {
        for (group, span) in &mut self.wanted {
            *span = self.regex.stepper().threads.search(self.regex.text(self.text), whole.clone(), *group);
        }
    }
}

impl Iterator for Matches<'_> {
    type Item = Range<usize>;

    fn next(&mut self) -> Option<Range<usize>> {
        let last_end = self.last.as_ref().map(|last| last.end);
        let mut found = self.find(last_end.unwrap_or(0))?;
        // An empty match, as of `\b`, does not count where the last one ended.
        if last_end == Some(found.end) {
            let next = self.text[found.end..].chars().next()?;
            found = self.find(found.end + next.len_utf8())?;
        }
        self.last = Some(found.clone());
        Some(found)
    }
}
