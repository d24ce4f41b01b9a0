//! Where a part of a pattern can match, captures aside. Each automaton is built on first use.
//! A back reference counts as anything that its group could match.

use super::Search;
use super::dfa::{Dfa, Purpose};
use super::nfa::{Direction, Nfa};
use super::tree::{Node, Prefer};
use crate::Result;
use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

/// What building an automaton counts as. A long sequence of groups needs one for each tail.
const STEPS_PER_STATE: usize = 128;

enum Automaton {
    Dfa(Box<Dfa>),
    Nfa(Box<Nfa>),
}

pub struct Language {
    /// The part is the sequence `nodes[first..]`, so that the tails of a sequence share it.
    nodes: Rc<[Node]>,
    first: usize,
    forward: OnceCell<Automaton>,
    backward: OnceCell<Automaton>,
    searcher: OnceCell<Automaton>,
}

impl Language {
    pub fn new(nodes: Rc<[Node]>, first: usize) -> Language {
        let (forward, backward, searcher) = Default::default();
        Language { nodes, first, forward, backward, searcher }
    }

    fn automaton(&self, search: &Search, purpose: Purpose) -> Result<&Automaton> {
        let (cell, direction) = match purpose {
            Purpose::Scan(Direction::Forward) => (&self.forward, Direction::Forward),
            Purpose::Scan(Direction::Backward) => (&self.backward, Direction::Backward),
            Purpose::Search => (&self.searcher, Direction::Forward),
        };
        if let Some(automaton) = cell.get() {
            return Ok(automaton);
        }
        let nodes = &self.nodes[self.first..];
        let (states, automaton) =
            match search.alphabet.and_then(|alphabet| Dfa::new(nodes, alphabet, purpose)) {
                Some(dfa) => (dfa.size(), Automaton::Dfa(Box::new(dfa))),
                None => {
                    let nfa = Nfa::new(nodes, direction);
                    (nfa.states.len(), Automaton::Nfa(Box::new(nfa)))
                }
            };
        search.spend(STEPS_PER_STATE * states.max(nodes.len()))?;
        Ok(cell.get_or_init(|| automaton))
    }

    fn run(
        &self,
        search: &Search,
        purpose: Purpose,
        (from, limit): (usize, usize),
        mut found: impl FnMut(usize) -> bool,
    ) -> Result<()> {
        match self.automaton(search, purpose)? {
            Automaton::Dfa(dfa) => {
                let alphabet = search.alphabet.expect("a DFA is built from an alphabet");
                dfa.scan(search, alphabet, from, limit, found)
            }
            Automaton::Nfa(nfa) => nfa.scan(search, from, limit, &mut found),
        }
    }

    /// The ends within `span` of the matches from its start, in rising order.
    pub fn ends(&self, search: &Search, span: Range<usize>) -> Result<Vec<usize>> {
        self.collect(search, Direction::Forward, (span.start, span.end))
    }

    /// The starts within `span` of the matches up to its end, in falling order.
    pub fn starts(&self, search: &Search, span: Range<usize>) -> Result<Vec<usize>> {
        self.collect(search, Direction::Backward, (span.end, span.start))
    }

    fn collect(&self, search: &Search, way: Direction, path: (usize, usize)) -> Result<Vec<usize>> {
        let mut positions = Vec::new();
        let mut room = Ok(());
        self.run(search, Purpose::Scan(way), path, |at| {
            room = crate::budget::reserve(&mut positions, 1).map(|()| positions.push(at));
            room.is_ok()
        })?;
        room.map(|()| positions)
    }

    /// The preferred end within `span` of a match from its start, among those `allowed`.
    pub fn best_end(
        &self,
        search: &Search,
        span: Range<usize>,
        prefer: Prefer,
        allowed: impl Fn(usize) -> bool,
    ) -> Result<Option<usize>> {
        let mut best = None;
        self.run(search, Purpose::Scan(Direction::Forward), (span.start, span.end), |at| {
            if allowed(at) {
                best = Some(at);
            }
            best.is_none() || prefer == Prefer::Longest
        })?;
        Ok(best)
    }

    pub fn matches(&self, search: &Search, span: Range<usize>) -> Result<bool> {
        let end = span.end;
        Ok(self.best_end(search, span, Prefer::Shortest, |at| at == end)?.is_some())
    }

    /// The first position, from `from` on, at which a match begins.
    pub fn first_start(&self, search: &Search, from: usize) -> Result<Option<usize>> {
        if let Automaton::Nfa(nfa) = self.automaton(search, Purpose::Search)? {
            return nfa.first_start(search, from);
        }
        let last = |purpose, path| {
            let mut last = None;
            let keep = |at| {
                last = Some(at);
                true
            };
            self.run(search, purpose, path, keep).map(|()| last)
        };
        match last(Purpose::Search, (from, search.subject.text.len()))? {
            Some(end) => last(Purpose::Scan(Direction::Backward), (end, from)),
            None => Ok(None),
        }
    }
}
