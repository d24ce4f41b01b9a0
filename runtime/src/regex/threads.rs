//! Jim's answer in linear time, for the searches that the walker gives up: every path through the
//! pattern advances together, in order of preference, and the first to reach a place owns it.

use super::tree::{Look, Node, Prefer, Subject, Tree, UNBOUNDED};
use super::{Captures, UNSET};
use crate::text::utf8;
use crate::{Result, budget};
use std::rc::Rc;

const POLL_INTERVAL: usize = 1 << 14;

enum Op {
    Char(u32),
    Set(u32),
    Look(Look),
    Save(usize),
    /// Prefers the first target.
    Fork(usize, usize),
    Jump(usize),
    Match,
}

pub struct Threads(Vec<Op>);

/// A place in the pattern, and the slots of the captures on the way to it.
type Thread = (usize, Rc<Vec<usize>>);

impl Threads {
    pub fn new(tree: &Tree) -> Threads {
        let mut program = Threads(vec![Op::Save(0)]);
        program.add(&tree.root);
        program.0.extend([Op::Save(1), Op::Match]);
        program
    }

    /// Leaves room for an op whose target is not yet known.
    fn hole(&mut self) -> usize {
        self.0.push(Op::Match);
        self.0.len() - 1
    }

    fn add(&mut self, node: &Node) {
        match node {
            Node::Char(code) => self.0.push(Op::Char(*code)),
            Node::Set(set) => self.0.push(Op::Set(*set)),
            Node::Look(look) => self.0.push(Op::Look(*look)),
            Node::Ahead { .. } | Node::Backref { .. } => unreachable!("Jim's syntax has none"),
            Node::Capture { group, body } => {
                self.0.push(Op::Save(2 * *group as usize));
                self.add(body);
                self.0.push(Op::Save(2 * *group as usize + 1));
            }
            Node::Sequence(nodes) => nodes.iter().for_each(|node| self.add(node)),
            Node::Choice(nodes) => {
                let mut exits = Vec::new();
                for node in &nodes[..nodes.len() - 1] {
                    let fork = self.hole();
                    self.add(node);
                    exits.push(self.hole());
                    self.0[fork] = Op::Fork(fork + 1, self.0.len());
                }
                self.add(&nodes[nodes.len() - 1]);
                exits.into_iter().for_each(|exit| self.0[exit] = Op::Jump(self.0.len()));
            }
            Node::Repeat(repeat) => {
                (0..repeat.min).for_each(|_| self.add(&repeat.body));
                let mut forks = Vec::new();
                for _ in 0..if repeat.max == UNBOUNDED { 1 } else { repeat.max - repeat.min } {
                    forks.push(self.hole());
                    self.add(&repeat.body);
                }
                if repeat.max == UNBOUNDED {
                    self.0.push(Op::Jump(forks[0]));
                }
                let exit = self.0.len();
                for fork in forks {
                    self.0[fork] = match repeat.prefer {
                        Some(Prefer::Shortest) => Op::Fork(exit, fork + 1),
                        _ => Op::Fork(fork + 1, exit),
                    };
                }
            }
        }
    }

    /// Finds the first match.
    pub fn find(&self, tree: &Tree, subject: Subject, out: &mut Captures) -> Result<bool> {
        let blank = Rc::new(vec![UNSET; 2 * tree.groups + 2]);
        let mut visited = vec![UNSET; self.0.len()];
        let (mut pending, mut advanced) = (Vec::<Thread>::new(), Vec::<Thread>::new());
        let (mut best, mut at, mut steps) = (None, 0, 0_usize);
        loop {
            let next = (at < subject.text.len()).then(|| utf8::decode(&subject.text[at..]));
            let code = next.map(|next| next.0);
            pending.extend(best.is_none().then(|| (0, blank.clone())));
            pending.extend(advanced.drain(..).rev());
            while let Some((pc, mut slots)) = pending.pop() {
                steps += 1;
                if steps.is_multiple_of(POLL_INTERVAL) {
                    budget::poll()?;
                    budget::check_size(advanced.len() * size_of_val(&blank[..]))?;
                }
                if std::mem::replace(&mut visited[pc], at) == at {
                    continue;
                }
                match self.0[pc] {
                    Op::Char(wanted) if code == Some(wanted) => advanced.push((pc + 1, slots)),
                    Op::Set(set) if code.is_some_and(|it| tree.sets[set as usize].contains(it)) => {
                        advanced.push((pc + 1, slots));
                    }
                    Op::Look(look) if subject.holds(look, at) => pending.push((pc + 1, slots)),
                    Op::Char(_) | Op::Set(_) | Op::Look(_) => {}
                    Op::Save(slot) => {
                        Rc::make_mut(&mut slots)[slot] = at;
                        pending.push((pc + 1, slots));
                    }
                    Op::Fork(first, second) => {
                        pending.extend([(second, slots.clone()), (first, slots)])
                    }
                    Op::Jump(target) => pending.push((target, slots)),
                    Op::Match => {
                        best = Some(slots);
                        pending.clear();
                    }
                }
            }
            match next {
                Some((_, length)) if best.is_none() || !advanced.is_empty() => at += length,
                _ => return Ok(best.map(|slots| out.slots = slots[..].into()).is_some()),
            }
        }
    }
}
