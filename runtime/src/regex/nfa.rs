//! Runs all paths of a pattern in step, for what a DFA cannot express: chiefly lookahead.

use super::Search;
use super::tree::{Look, Node, UNBOUNDED};
use crate::Result;
use crate::text::utf8;
use std::cell::Cell;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// The character beyond `at`, and the position past it.
    #[inline]
    pub fn step(self, text: &[u8], at: usize) -> (u32, usize) {
        if self == Direction::Forward {
            let (code, length) = utf8::decode(&text[at..]);
            (code, at + length)
        } else {
            let (code, length) = utf8::decode_last(&text[..at]);
            (code, at - length)
        }
    }
}

type StateId = u32;

#[derive(Clone, Copy)]
pub enum State {
    Match,
    Char(u32, StateId),
    Set(u32, StateId),
    Fork(StateId, StateId),
    Look(Look, StateId),
    /// `body` is an index into [`Nfa::lookaheads`].
    Ahead {
        negated: bool,
        body: u32,
        next: StateId,
    },
}

pub struct Nfa {
    pub states: Vec<State>,
    pub start: StateId,
    direction: Direction,
    lookaheads: Vec<Nfa>,
    scratch: Cell<Paths>,
}

/// The paths that are alive, each as its state and the position where it began.
#[derive(Default)]
struct Paths {
    /// Those about to read a character, earliest beginning first.
    ready: Vec<(StateId, usize)>,
    /// Those that have just read one.
    moved: Vec<(StateId, usize)>,
    pending: Vec<StateId>,
    /// The round in which each state was last entered.
    entered: Vec<u64>,
    round: u64,
}

impl Nfa {
    pub fn new(nodes: &[Node], direction: Direction) -> Nfa {
        let (states, lookaheads) = (vec![State::Match], Vec::new());
        let mut nfa = Nfa { states, start: 0, direction, lookaheads, scratch: Cell::default() };
        nfa.start = nfa.add_sequence(nodes, 0);
        nfa
    }

    fn push(&mut self, state: State) -> StateId {
        self.states.push(state);
        self.states.len() as StateId - 1
    }

    fn add_sequence(&mut self, nodes: &[Node], next: StateId) -> StateId {
        match self.direction {
            Direction::Forward => nodes.iter().rfold(next, |next, node| self.add(node, next)),
            Direction::Backward => nodes.iter().fold(next, |next, node| self.add(node, next)),
        }
    }

    /// Adds the states that match `node` and go on to `next`, and returns the first.
    fn add(&mut self, node: &Node, next: StateId) -> StateId {
        match node {
            Node::Char(code) => self.push(State::Char(*code, next)),
            Node::Set(set) => self.push(State::Set(*set, next)),
            Node::Look(look) => self.push(State::Look(*look, next)),
            Node::Ahead { negated, body } => {
                self.lookaheads.push(Nfa::new(body.items(), Direction::Forward));
                let body = self.lookaheads.len() as u32 - 1;
                self.push(State::Ahead { negated: *negated, body, next })
            }
            Node::Capture { body, .. } | Node::Backref { target: body, .. } => self.add(body, next),
            Node::Sequence(nodes) => self.add_sequence(nodes, next),
            Node::Choice(nodes) => {
                let first = self.add(&nodes[0], next);
                nodes[1..].iter().fold(first, |others, node| {
                    let branch = self.add(node, next);
                    self.push(State::Fork(others, branch))
                })
            }
            Node::Repeat(repeat) => {
                let optional = if repeat.max == UNBOUNDED {
                    let fork = self.push(State::Match);
                    self.states[fork as usize] = State::Fork(self.add(&repeat.body, fork), next);
                    fork
                } else {
                    (repeat.min..repeat.max).fold(next, |rest, _| {
                        let body = self.add(&repeat.body, rest);
                        self.push(State::Fork(body, next))
                    })
                };
                (0..repeat.min).fold(optional, |rest, _| self.add(&repeat.body, rest))
            }
        }
    }

    /// Reports each position up to `limit` at which a match from `from` ends, until `found`
    /// returns false.
    pub fn scan(
        &self,
        search: &Search,
        from: usize,
        limit: usize,
        found: &mut dyn FnMut(usize) -> bool,
    ) -> Result<()> {
        let mut paths = self.take_paths();
        paths.moved.push((self.start, from));
        let mut at = from;
        while !paths.moved.is_empty() {
            let matched = self.settle(search, &mut paths, at)?.is_some();
            if (matched && !found(at)) || at == limit {
                break;
            }
            at = self.advance(search, &mut paths, at);
        }
        self.scratch.set(paths);
        Ok(())
    }

    /// The first position, from `from` on, at which a match begins.
    pub fn first_start(&self, search: &Search, from: usize) -> Result<Option<usize>> {
        let mut paths = self.take_paths();
        let (mut at, mut best) = (from, None);
        loop {
            match best {
                None => paths.moved.push((self.start, at)),
                Some(best) => paths.moved.retain(|path| path.1 < best),
            }
            best = self.settle(search, &mut paths, at)?.or(best);
            if at == search.subject.text.len() || (best.is_some() && paths.ready.is_empty()) {
                self.scratch.set(paths);
                return Ok(best);
            }
            at = self.advance(search, &mut paths, at);
        }
    }

    fn take_paths(&self) -> Paths {
        let mut paths = self.scratch.take();
        paths.entered.resize(self.states.len(), 0);
        paths.moved.clear();
        paths
    }

    /// Takes every step that reads nothing. Returns the beginning of the earliest path to match.
    fn settle(&self, search: &Search, paths: &mut Paths, at: usize) -> Result<Option<usize>> {
        let Paths { ready, moved, pending, entered, round } = paths;
        *round += 1;
        ready.clear();
        let mut matched = None;
        for (state, began) in moved.drain(..) {
            pending.push(state);
            while let Some(state) = pending.pop() {
                if std::mem::replace(&mut entered[state as usize], *round) == *round {
                    continue;
                }
                match self.states[state as usize] {
                    State::Match => matched = Some(began),
                    State::Char(..) | State::Set(..) => ready.push((state, began)),
                    State::Fork(first, second) => pending.extend([first, second]),
                    State::Look(look, next) => {
                        pending.extend(search.subject.holds(look, at).then_some(next));
                    }
                    State::Ahead { negated, body, next } => {
                        let mut holds = false;
                        let limit = search.subject.text.len();
                        self.lookaheads[body as usize].scan(search, at, limit, &mut |_| {
                            holds = true;
                            false
                        })?;
                        pending.extend((holds != negated).then_some(next));
                    }
                }
            }
        }
        search.spend(4 * ready.len() + 4)?;
        Ok(matched)
    }

    fn advance(&self, search: &Search, paths: &mut Paths, at: usize) -> usize {
        let (code, beyond) = self.direction.step(search.subject.text, at);
        for &(state, began) in &paths.ready {
            match self.states[state as usize] {
                State::Char(wanted, next) if wanted == code => paths.moved.push((next, began)),
                State::Set(set, next) if search.tree.sets[set as usize].contains(code) => {
                    paths.moved.push((next, began));
                }
                _ => {}
            }
        }
        beyond
    }
}
