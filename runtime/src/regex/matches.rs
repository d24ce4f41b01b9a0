//! Successive matches in a string, as `regexp` and `regsub` see them.

use super::tree::Subject;
use super::{Captures, Regex, Want};
use crate::text::{Chars, utf8};
use crate::{Index, Result, Value, budget, list_of};
use std::ops::Range;

const POLL_INTERVAL: usize = 256;

/// Which matches a command asks for.
#[derive(Clone, Copy, Default)]
pub struct Scope {
    /// `-start`
    pub start: Option<Index>,
    /// `-all`
    pub all: bool,
}

pub struct Matches<'a> {
    regex: &'a Regex,
    subject: &'a Value,
    text: &'a [u8],
    all: bool,
    /// Where the next search begins; `None` once there is to be none.
    next: Option<usize>,
    /// Where the search for the current match began, and so what its offsets count from.
    base: usize,
    /// By how many characters `-start` lay beyond the end. Reported indices include this.
    overshoot: i64,
    /// Whether `-all` searches once more when it has reached the end, as `regsub` does.
    searches_end: bool,
    captures: Captures,
    count: usize,
}

impl<'a> Matches<'a> {
    /// The matches that `regexp` reports. `text` is the text of `subject`.
    #[inline]
    pub fn new(regex: &'a Regex, subject: &'a Value, text: &'a [u8], scope: Scope) -> Matches<'a> {
        let (mut next, mut overshoot) = (0, 0);
        if let Some(start) = scope.start {
            let chars = subject.chars();
            // Here `end` is the position after the last character.
            let position = start.resolve(chars.len() + 1).max(0);
            overshoot = (position - chars.len() as i64).max(0);
            next = chars.offset((position - overshoot) as usize);
        }
        Matches {
            regex,
            subject,
            text,
            all: scope.all,
            next: Some(next),
            base: 0,
            overshoot,
            searches_end: false,
            captures: Captures::default(),
            count: 0,
        }
    }

    /// Changes these to the matches that `regsub` replaces.
    pub(super) fn for_replacing(&mut self, searches_end: bool) {
        self.searches_end = searches_end;
        if self.overshoot > 0 || (!searches_end && self.text.is_empty()) {
            self.next = None;
        }
    }

    /// Moves to the next match, and returns whether there is one.
    pub fn advance(&mut self, want: Want) -> Result<bool> {
        let Some(from) = self.next.take() else { return Ok(false) };
        let want = if self.all && want == Want::Existence { Want::Span } else { want };
        let starts_line = self.overshoot == 0 && (from == 0 || self.text[from - 1] == b'\n');
        let subject = Subject { text: &self.text[from..], starts_line };
        if !self.regex.find(subject, want, &mut self.captures)? {
            return Ok(false);
        }
        self.base = from;
        self.count += 1;
        if self.all {
            if self.count.is_multiple_of(POLL_INTERVAL) {
                budget::poll()?;
            }
            let span = self.whole();
            let next = match &self.text[span.end..] {
                _ if !span.is_empty() => Some(span.end),
                [] => None,
                rest => Some(span.end + utf8::decode(rest).1),
            };
            self.next = next.filter(|next| self.searches_end || *next < self.text.len());
        }
        Ok(true)
    }

    /// How many matches there have been.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The byte offsets of a group of the current match.
    #[inline]
    pub fn span(&self, group: usize) -> Option<Range<usize>> {
        self.captures.get(group).map(|span| self.base + span.start..self.base + span.end)
    }

    #[inline]
    pub(super) fn whole(&self) -> Range<usize> {
        self.span(0).expect("there is a current match")
    }

    /// The text of a group; empty if it took no part.
    #[inline]
    pub fn text(&self, group: usize) -> Value {
        match self.span(group) {
            Some(span) if span.len() == self.text.len() && self.subject.as_text().is_some() => {
                self.subject.clone()
            }
            Some(span) => Value::from_text(&self.text[span]),
            None => Value::EMPTY,
        }
    }

    /// The indices of a group's first and last characters; `-1 -1` if it took no part.
    pub fn indices(&self, group: usize) -> Value {
        let Some(span) = self.span(group) else { return list_of![-1, -1] };
        let chars: Chars = self.subject.chars();
        let index = |offset| (chars.position(offset) as i64).saturating_add(self.overshoot);
        list_of![index(span.start), index(span.end) - 1]
    }

    /// Every group of every match, each as `report` gives it: the result of `regexp -inline`.
    pub fn to_list(&mut self, report: impl Fn(&Self, usize) -> Value) -> Result<Value> {
        let groups = self.regex.group_count() + 1;
        let mut items = Vec::new();
        while self.advance(Want::Groups)? {
            budget::reserve(&mut items, groups)?;
            for group in 0..groups {
                items.push(report(self, group));
                budget::check_ceiling()?;
            }
        }
        Ok(items.into())
    }
}
