//! The fast path: follows a pattern straight through the text, recording groups as it goes.
//!
//! It needs no automaton, so it is cheap to prepare. It may retrace its steps, but only within an
//! allowance that is linear in the text read; past that it gives up, and the automata take over.

use super::program::{Complement, Op, Program, Proof, Run, Starts, Table};
use super::tree::{Prefer, Subject, UNBOUNDED};
use super::{Captures, UNSET, Want};
use crate::text::utf8;
use crate::{Error, budget};
use smallvec::SmallVec;
use std::ops::Range;

type Choices = SmallVec<[Choice; 16]>;

const BASE_STEPS: usize = 4096;
const STEPS_PER_BYTE: usize = 24;
const MAX_CHOICES: usize = 1 << 16;

pub enum Outcome {
    NoMatch,
    Match,
    /// Group 0 is right, but the other groups could lie in more than one way.
    Ambiguous,
}

pub enum Stop {
    GaveUp,
    Interrupted(Error),
}

/// Something to undo, or to try, when the current path ends.
enum Choice {
    Restore {
        slot: usize,
        position: usize,
    },
    Resume {
        pc: usize,
        at: usize,
    },
    /// A run may also end anywhere from `next` to `last`, in that order.
    Run {
        pc: usize,
        next: usize,
        last: usize,
    },
}

#[derive(Clone, Copy)]
struct Goal {
    /// Whether to try every path, rather than stop at the first to match.
    exhaustive: bool,
    /// The preference of every run, in place of its own.
    prefer: Option<Prefer>,
    end: Option<usize>,
}

struct Walker<'a> {
    program: &'a Program,
    subject: Subject<'a>,
    captures: &'a mut Captures,
    /// The groups of the best path so far, in an exhaustive walk.
    best: Captures,
    ambiguous: bool,
    steps: usize,
    next_review: usize,
    furthest: usize,
}

/// Finds the first match. The groups in `captures` are unset on entry.
pub fn find(
    program: &Program,
    subject: Subject,
    want: Want,
    captures: &mut Captures,
) -> Result<Outcome, Stop> {
    let text = subject.text;
    if program.required.as_ref().is_some_and(|required| required.find(text).is_none()) {
        return Ok(Outcome::NoMatch);
    }
    let mut walker = Walker {
        program,
        subject,
        captures,
        best: Captures::default(),
        ambiguous: false,
        steps: 0,
        next_review: BASE_STEPS,
        furthest: 0,
    };
    let exhaustive = program.proof == Proof::Uniqueness && want != Want::Existence;
    let prefer = (program.proof != Proof::First).then_some(program.prefer);
    let goal = Goal { exhaustive, prefer, end: None };
    // The landmark has told all it can about the starts before `unsurveyed`.
    let (mut from, mut unsurveyed) = (0, 0);
    loop {
        if let Some(landmark) = program.landmark.as_ref().filter(|_| from >= unsurveyed) {
            let Some(starts) = landmark.survey(program, text, from) else { break };
            (from, unsurveyed) = (starts.start, starts.end);
        }
        let Some(start) = next_start(program, text, from) else { break };
        if let Some(end) = walker.walk(0, start, goal)? {
            if exhaustive {
                std::mem::swap(walker.captures, &mut walker.best);
            } else if program.proof == Proof::MixedChain && want == Want::Groups {
                walker.walk(0, start, Goal { exhaustive: false, prefer: None, end: Some(end) })?;
            }
            walker.captures.set(0, start..end);
            let is_settled = !walker.ambiguous || want != Want::Groups;
            return Ok(if is_settled { Outcome::Match } else { Outcome::Ambiguous });
        }
        if exhaustive || program.proof == Proof::First {
            walker.captures.slots.fill(UNSET);
        }
        from = match program.leading_run {
            Some(set) => program.tables[set as usize].run_end(text, start),
            None => start,
        };
        if from == text.len() {
            break;
        }
        from += utf8::decode(&text[from..]).1;
    }
    Ok(Outcome::NoMatch)
}

#[inline]
fn next_start(program: &Program, text: &[u8], from: usize) -> Option<usize> {
    let rest = &text[from..];
    let skipped = match &program.starts {
        Starts::Anchored | Starts::Lines if from == 0 => 0,
        Starts::Anchored => return None,
        Starts::Lines => memchr::memchr(b'\n', &text[from - 1..])?,
        Starts::Text(finder) => finder.find(rest)?,
        Starts::Few([a, b, c]) => memchr::memchr3(*a, *b, *c, rest).unwrap_or(rest.len()),
        Starts::Marked(marked) => {
            let is_marked = |byte: &u8| marked[usize::from(*byte)];
            let is_clear =
                |chunk: &&[u8]| !chunk.iter().fold(false, |any, byte| any | is_marked(byte));
            let clear = 4 * rest.chunks_exact(4).take_while(is_clear).count();
            rest[clear..].iter().position(is_marked).map_or(rest.len(), |more| clear + more)
        }
    };
    Some(from + skipped)
}

impl Table {
    /// The position after the character at `at`, if that is a member.
    #[inline(always)]
    fn read(&self, text: &[u8], at: usize) -> Option<usize> {
        match *text.get(at)? {
            byte if self.ascii[usize::from(byte)] => Some(at + 1),
            ..0x80 => None,
            _ => self.read_wide(text, at),
        }
    }

    #[inline(never)]
    fn read_wide(&self, text: &[u8], at: usize) -> Option<usize> {
        let (code, length) = utf8::decode(&text[at..]);
        self.set.contains(code).then_some(at + length)
    }

    #[inline(always)]
    fn run_end(&self, text: &[u8], mut at: usize) -> usize {
        match self.complement {
            Complement::Nothing => text.len(),
            Complement::Byte(byte) => {
                memchr::memchr(byte, &text[at..]).map_or(text.len(), |length| at + length)
            }
            Complement::More => loop {
                at += text[at..].iter().take_while(|&&byte| self.ascii[usize::from(byte)]).count();
                match self.read(text, at) {
                    Some(next) => at = next,
                    None => return at,
                }
            },
        }
    }

    /// The position after as many members as there are, up to `most`.
    #[inline(always)]
    fn read_up_to(&self, text: &[u8], mut at: usize, most: u32) -> usize {
        for _ in 0..most {
            let Some(next) = self.read(text, at) else { break };
            at = next;
        }
        at
    }
}

impl Walker<'_> {
    #[inline(always)]
    fn admits(&self, pc: usize, at: usize) -> bool {
        self.subject.text.get(at).is_none_or(|&byte| self.program.gates[pc].contains(byte))
    }

    #[cold]
    fn review(&mut self, at: usize, choices: usize) -> Result<(), Stop> {
        self.furthest = self.furthest.max(at);
        if self.steps > 2 * BASE_STEPS + STEPS_PER_BYTE * self.furthest || choices > MAX_CHOICES {
            return Err(Stop::GaveUp);
        }
        self.next_review = self.steps + BASE_STEPS;
        budget::poll().map_err(Stop::Interrupted)
    }

    /// The end of the match from the op at `pc` and the position `at`.
    fn walk(&mut self, mut pc: usize, mut at: usize, goal: Goal) -> Result<Option<usize>, Stop> {
        let (program, text) = (self.program, self.subject.text);
        let mut choices = Choices::new();
        let mut best_end = None;
        // No path that reads beyond this can be the answer.
        let mut limit = goal.end.unwrap_or(text.len());
        loop {
            self.steps += 1;
            if self.steps >= self.next_review {
                self.review(at, choices.len())?;
            }
            let op = &program.ops[pc];
            pc += 1;
            let moved = match op {
                Op::Text(wanted) => {
                    let found = text.get(at..at + wanted.len());
                    self.steps += wanted.len() / 8;
                    let same =
                        found.is_some_and(|found| found.iter().zip(wanted).all(|(a, b)| a == b));
                    same.then_some(at + wanted.len())
                }
                Op::One(set) => program.tables[*set as usize].read(text, at),
                Op::Run(run) => self.enter_run(run, pc, at..limit, goal, &mut choices),
                Op::Fork(target) => {
                    // Leaving a loop first finds a short match without reading far past it.
                    let (first, second) = if program.prefer == Prefer::Shortest {
                        (*target, pc)
                    } else {
                        (pc, *target)
                    };
                    pc = first;
                    if !self.admits(first, at) {
                        pc = second;
                    } else if self.admits(second, at) {
                        choices.push(Choice::Resume { pc: second, at });
                    }
                    Some(at)
                }
                Op::Jump(target) => {
                    pc = *target;
                    Some(at)
                }
                Op::Save(slot) => {
                    self.save(*slot, at, &mut choices);
                    Some(at)
                }
                Op::Clear(slots) => {
                    slots.clone().for_each(|slot| self.save(slot, UNSET, &mut choices));
                    self.steps += slots.len();
                    Some(at)
                }
                Op::Look(look) => self.subject.holds(*look, at).then_some(at),
                Op::Ahead { negated, next } => {
                    let any_path = Goal { exhaustive: false, prefer: None, end: None };
                    let holds = self.walk(pc, at, any_path)?.is_some();
                    pc = *next;
                    (holds != *negated).then_some(at)
                }
                Op::Backref(group) => self.captures.get(*group).and_then(|earlier| {
                    self.steps += earlier.len() / 4;
                    super::same_prefix(&text[at..], &text[earlier], program.nocase)
                        .map(|length| at + length)
                }),
                Op::Match if goal.exhaustive => {
                    self.offer(at, &mut best_end);
                    if program.prefer == Prefer::Shortest {
                        limit = at;
                    }
                    // No other path could match more, or make the groups any clearer.
                    let is_futile = self.ambiguous || self.best.slots.len() == 2;
                    if is_futile && at == text.len() && program.prefer == Prefer::Longest {
                        return Ok(best_end);
                    }
                    None
                }
                Op::Match if goal.end.is_none_or(|end| end == at) => return Ok(Some(at)),
                Op::Match => None,
            };
            match moved {
                Some(next) if next <= limit => at = next,
                _ => match self.retreat(&mut choices, limit) {
                    Some(choice) => (pc, at) = choice,
                    None => return Ok(best_end),
                },
            }
        }
    }

    #[inline(always)]
    fn save(&mut self, slot: usize, position: usize, choices: &mut Choices) {
        // Nothing reads the groups of a search for existence, unless a back reference does.
        if let Some(saved) = self.captures.slots.get_mut(slot) {
            let position = std::mem::replace(saved, position);
            // Every path through a chain sets every slot again.
            if !choices.is_empty() && matches!(self.program.proof, Proof::Uniqueness | Proof::First)
            {
                choices.push(Choice::Restore { slot, position });
            }
        }
    }

    /// Weighs a path that matches up to `end` against the best so far.
    fn offer(&mut self, end: usize, best_end: &mut Option<usize>) {
        let is_better = best_end.is_none_or(|best| match self.program.prefer {
            Prefer::Longest => end > best,
            Prefer::Shortest => end < best,
        });
        if is_better {
            *best_end = Some(end);
            self.ambiguous = false;
            self.best.slots.clear();
            self.best.slots.extend_from_slice(&self.captures.slots);
        } else if *best_end == Some(end) && self.best.slots != self.captures.slots {
            self.ambiguous = true;
        }
    }

    /// Reads a run that is followed by the op at `pc`. If it could end in several places, they
    /// are left as a choice, for `retreat` to take in order.
    #[inline(always)]
    fn enter_run(
        &mut self,
        run: &Run,
        pc: usize,
        Range { start: at, end: limit }: Range<usize>,
        goal: Goal,
        choices: &mut Choices,
    ) -> Option<usize> {
        let (table, text) = (&self.program.tables[run.set as usize], &self.subject.text[..limit]);
        let shortest = (0..run.min).try_fold(at, |at, _| table.read(text, at))?;
        let is_lazy = !run.takes_all && goal.prefer.unwrap_or(run.prefer) == Prefer::Shortest;
        if is_lazy && run.max == UNBOUNDED {
            // Its end is not sought, because a near match should not cost a long run.
            choices.push(Choice::Run { pc, next: shortest, last: UNSET });
            return None;
        }
        let longest = match run.max {
            UNBOUNDED => table.run_end(text, shortest),
            max => table.read_up_to(text, shortest, max - run.min),
        };
        self.steps += (longest - at) / 4;
        self.furthest = self.furthest.max(longest);
        if run.takes_all || longest == shortest {
            return Some(longest);
        }
        let (next, last) = if is_lazy { (shortest, longest) } else { (longest, shortest) };
        choices.push(Choice::Run { pc, next, last });
        None
    }

    /// The op and position of the next path to try.
    #[inline(always)]
    fn retreat(&mut self, choices: &mut Choices, limit: usize) -> Option<(usize, usize)> {
        loop {
            match choices.pop()? {
                Choice::Restore { slot, position } => self.captures.slots[slot] = position,
                Choice::Resume { at, .. } if at > limit => {}
                Choice::Resume { pc, at } => return Some((pc, at)),
                Choice::Run { pc, next, last } => {
                    let mut candidate = Some(next);
                    // Only runs that grow are pending when the limit falls.
                    while let Some(at) = candidate.filter(|at| *at <= limit) {
                        self.steps += 1;
                        candidate = self.next_run_end(pc, at, last);
                        if self.admits(pc, at) {
                            choices.extend(candidate.map(|next| Choice::Run { pc, next, last }));
                            self.furthest = self.furthest.max(at);
                            return Some((pc, at));
                        }
                    }
                }
            }
        }
    }

    /// One character from `at` towards `last`, within the run before the op at `pc`.
    #[inline(always)]
    fn next_run_end(&self, pc: usize, at: usize, last: usize) -> Option<usize> {
        let text = self.subject.text;
        match &self.program.ops[pc - 1] {
            _ if at > last => Some(at - utf8::decode_last(&text[last..at]).1),
            Op::Run(run) if at < last => self.program.tables[run.set as usize].read(text, at),
            _ => None,
        }
    }
}
