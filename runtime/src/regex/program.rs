//! Compiles a pattern for the walker, and works out when the walker's answer is Tcl's.

use super::landmark::Landmark;
use super::set::Set;
use super::tree::{Look, Node, Prefer, Repeat, Tree, UNBOUNDED};
use memchr::memmem::Finder;
use std::ops::Range;

/// Larger programs are left to the automata.
const MAX_OPS: usize = 4096;

pub enum Op {
    /// Reads this ASCII text.
    Text(Vec<u8>),
    /// Reads one member of a set.
    One(u32),
    /// Reads `min` to `max` members of a set.
    Run(Run),
    /// Goes on, and later tries the target too.
    Fork(usize),
    Jump(usize),
    /// Records the position in a slot of the captures.
    Save(usize),
    /// Forgets these slots, as a new iteration begins.
    Clear(Range<usize>),
    Look(Look),
    /// Tests the ops that follow, up to their `Match`, then goes to `next`.
    Ahead {
        negated: bool,
        next: usize,
    },
    /// Reads the text of a group again.
    Backref(usize),
    Match,
}

pub struct Run {
    pub set: u32,
    pub min: u32,
    pub max: u32,
    pub prefer: Prefer,
    /// Whether only the longest run can lead to the best match.
    pub takes_all: bool,
}

/// A set of bytes, in which the bytes outside ASCII go together.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Bytes([u64; 4]);

impl Bytes {
    const ALL: Bytes = Bytes([u64::MAX; 4]);

    fn new(ascii: u128, wide: bool) -> Bytes {
        let wide = if wide { u64::MAX } else { 0 };
        Bytes([ascii as u64, (ascii >> 64) as u64, wide, wide])
    }

    #[inline(always)]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte >> 6)] >> (byte & 63) & 1 != 0
    }

    fn union(self, other: Bytes) -> Bytes {
        Bytes(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    fn to_starts(self) -> Starts {
        if self.0.iter().map(|word| word.count_ones()).sum::<u32>() > 3 {
            return Starts::Marked(Box::new(std::array::from_fn(|byte| self.contains(byte as u8))));
        }
        let mut members = (0..0x80).filter(|&byte| self.contains(byte));
        let first = members.next().unwrap_or(0);
        Starts::Few([first, members.next().unwrap_or(first), members.next().unwrap_or(first)])
    }

    fn meets(self, other: Bytes) -> bool {
        self.0.iter().zip(other.0).any(|(own, other)| own & other != 0)
    }
}

/// A set, arranged for reading runs of it.
pub struct Table {
    /// The bytes that are members by themselves, which are all ASCII.
    pub ascii: [bool; 256],
    pub set: Set,
    pub complement: Complement,
}

/// What a set leaves out.
#[derive(Clone, Copy)]
pub enum Complement {
    Nothing,
    Byte(u8),
    More,
}

impl Table {
    fn new(set: Set) -> Table {
        let mut ascii = [false; 256];
        for (half, bits) in ascii.chunks_mut(64).zip([set.ascii as u64, (set.ascii >> 64) as u64]) {
            for (bit, member) in half.iter_mut().enumerate() {
                *member = bits >> bit & 1 != 0;
            }
        }
        let complement = match set.ascii.count_zeros() {
            0 if set.has_all_wide() => Complement::Nothing,
            1 if set.has_all_wide() => Complement::Byte(set.ascii.trailing_ones() as u8),
            _ => Complement::More,
        };
        Table { ascii, set, complement }
    }

    fn first_bytes(&self) -> Bytes {
        Bytes::new(self.set.ascii, self.set.has_some_wide())
    }
}

/// Why a path that the walker finds is the one that Tcl would choose.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Proof {
    /// The pattern is a chain of runs of single characters, all with one preference. The
    /// positionwise maximum, or minimum, of two paths through a chain is a path too, so the first
    /// path in order of preference is best for every group at once.
    Chain,
    /// A chain whose runs differ in preference, though not within a group. The whole match is
    /// found as if they agreed; with that end fixed, the first path is best.
    MixedChain,
    /// None in advance. Every path is tried, and the best end must be reached by only one.
    Uniqueness,
    /// The answer is Jim's, which is the first path whatever the pattern.
    First,
}

/// How to find the positions at which a match may begin.
pub enum Starts {
    /// Only where the search does.
    Anchored,
    Lines,
    Text(Box<Finder<'static>>),
    /// At one of these ASCII bytes, or at the end.
    Few([u8; 3]),
    /// At a byte marked here, or at the end.
    Marked(Box<[bool; 256]>),
}

pub struct Program {
    pub ops: Vec<Op>,
    /// For each op, the bytes at which a path from it may succeed.
    pub gates: Vec<Bytes>,
    pub tables: Vec<Table>,
    pub proof: Proof,
    pub prefer: Prefer,
    pub starts: Starts,
    /// The set of an unbounded run that opens the pattern. If no match begins where such a run
    /// does, none begins further along it.
    pub leading_run: Option<u32>,
    /// Text that every match holds, if `starts` does not look for it already.
    pub required: Option<Box<Finder<'static>>>,
    pub landmark: Option<Landmark>,
    pub has_backrefs: bool,
    pub nocase: bool,
}

/// What the paths from an op do first.
#[derive(Clone, Copy, Default, PartialEq)]
struct Opening {
    /// The bytes that they may read, or may require to come next.
    bytes: Bytes,
    /// One may match without reading.
    may_accept: bool,
    /// One matches without reading or testing anything.
    accepts: bool,
}

impl Program {
    /// `None` for a pattern that the walker cannot be trusted with.
    pub fn new(tree: &Tree) -> Option<Program> {
        let traits = tree.root.traits();
        let items = tree.root.items();
        if traits.backrefs && !items.iter().all(is_flat) {
            return None;
        }
        let proof = match items.iter().all(|item| is_chain(item) && !item.traits().mixed) {
            true if traits.mixed && tree.jim => Proof::First,
            false if tree.jim => Proof::First,
            true if traits.mixed => Proof::MixedChain,
            true => Proof::Chain,
            false => Proof::Uniqueness,
        };
        let mut builder = Builder {
            ops: Vec::with_capacity(2 * items.len() + 1),
            tables: tree.sets.iter().cloned().map(Table::new).collect(),
            joinable: false,
            jim: tree.jim,
        };
        builder.add(&tree.root)?;
        builder.push(Op::Match);
        let Builder { mut ops, tables, .. } = builder;

        let prefer = traits.prefer.filter(|_| proof != Proof::First).unwrap_or(Prefer::Longest);
        let openings = openings(&ops, &tables);
        for (op, next) in ops.iter_mut().zip(&openings[1..]) {
            if let Op::Run(run) = op {
                let prefer = if proof == Proof::First { run.prefer } else { prefer };
                let may_stop_early =
                    next.may_accept && !(next.accepts && prefer == Prefer::Longest);
                let overlaps = next.bytes.meets(tables[run.set as usize].first_bytes());
                run.takes_all = run.min == run.max || !(may_stop_early || overlaps);
            }
        }
        let gate = |opening: &Opening| if opening.may_accept { Bytes::ALL } else { opening.bytes };
        let gates: Vec<Bytes> = openings.iter().map(gate).collect();
        let first = ops.iter().find(|op| !matches!(op, Op::Save(_)));
        let first_read = ops.iter().find(|op| !matches!(op, Op::Save(_) | Op::Look(_)));
        let starts = match (first, first_read) {
            (Some(Op::Look(Look::Start | Look::TextStart)), _) => Starts::Anchored,
            (_, Some(Op::Text(text))) => Starts::Text(finder(text)),
            (Some(Op::Look(Look::LineStart)), _) => Starts::Lines,
            _ => gates[0].to_starts(),
        };
        let is_slow_to_fail = !matches!(starts, Starts::Anchored | Starts::Text(_));
        let landmark = Landmark::choose(&ops, &starts);
        let required = is_slow_to_fail.then(|| required_text(&ops)).flatten();
        let is_landmark = |text: &[u8]| landmark.as_ref().is_some_and(|it| it.is_text(text));
        let required = required.filter(|text| !is_landmark(text)).map(finder);
        let leading_run = match first {
            Some(Op::Run(run)) if run.max == UNBOUNDED && !traits.backrefs => Some(run.set),
            _ => None,
        };
        Some(Program {
            gates,
            required,
            landmark,
            ops,
            tables,
            proof,
            prefer,
            starts,
            leading_run,
            has_backrefs: traits.backrefs,
            nocase: tree.nocase,
        })
    }

    /// Whether the pattern occurs in the whole of `text`, if it is only text and anchors.
    #[inline]
    pub fn match_literal(&self, text: &[u8]) -> Option<bool> {
        use {Look::End, Look::Start, Op::Match, Op::Text};
        Some(match (&*self.ops, &self.starts) {
            ([Text(_), Match], Starts::Text(finder)) => finder.find(text).is_some(),
            ([Op::Look(Start), Text(wanted), Match], _) => text.starts_with(wanted),
            ([Text(wanted), Op::Look(End), Match], _) => text.ends_with(wanted),
            ([Op::Look(Start), Text(wanted), Op::Look(End), Match], _) => text == wanted,
            _ => return None,
        })
    }
}

pub fn finder(text: &[u8]) -> Box<Finder<'static>> {
    Box::new(Finder::new(text).into_owned())
}

/// The longest text that no path can jump over.
fn required_text(ops: &[Op]) -> Option<&[u8]> {
    let mut skippable_until = 0;
    let texts = ops.iter().enumerate().filter_map(|(pc, op)| match op {
        Op::Fork(target) | Op::Jump(target) | Op::Ahead { next: target, .. } => {
            skippable_until = skippable_until.max(*target);
            None
        }
        Op::Text(text) if pc >= skippable_until => Some(text.as_slice()),
        _ => None,
    });
    texts.max_by_key(|text| text.len())
}

fn is_chain(node: &Node) -> bool {
    match node {
        Node::Choice(_) | Node::Backref { .. } => false,
        Node::Repeat(repeat) => matches!(repeat.body, Node::Char(_) | Node::Set(_)),
        _ => node.children().iter().all(is_chain),
    }
}

/// Whether any group or back reference in `item` is the item itself. Tcl does not try every
/// division of a nested one, so it can miss a match that the walker would find.
fn is_flat(item: &Node) -> bool {
    let is_nested = |node: &Node| matches!(node, Node::Capture { .. } | Node::Backref { .. });
    let is_constraint = |node: &Node| matches!(node, Node::Look(_) | Node::Ahead { .. });
    let is_group = matches!(item, Node::Capture { .. });
    let mut is_trouble = |node: &Node| is_nested(node) || (is_group && is_constraint(node));
    !item.children().iter().any(|child| child.any(&mut is_trouble))
}

fn openings(ops: &[Op], tables: &[Table]) -> Vec<Opening> {
    let mut openings = vec![Opening::default(); ops.len()];
    let reading = |bytes| Opening { bytes, ..Opening::default() };
    let either = |first: Opening, second: Opening| Opening {
        bytes: first.bytes.union(second.bytes),
        may_accept: first.may_accept || second.may_accept,
        accepts: first.accepts || second.accepts,
    };
    // A jump backwards sees its target's opening only on the next pass.
    let loops = ops.iter().enumerate().any(|(pc, op)| matches!(op, Op::Jump(to) if *to < pc));
    loop {
        let mut changed = false;
        for (pc, op) in ops.iter().enumerate().rev() {
            let next = openings.get(pc + 1).copied().unwrap_or_default();
            let opening = match op {
                Op::Text(text) => reading(Bytes::new(1 << text[0], false)),
                Op::Run(run) if run.min == 0 => {
                    either(reading(tables[run.set as usize].first_bytes()), next)
                }
                Op::One(set) | Op::Run(Run { set, .. }) => {
                    reading(tables[*set as usize].first_bytes())
                }
                Op::Fork(target) => either(next, openings[*target]),
                Op::Jump(target) => openings[*target],
                Op::Save(_) | Op::Clear(_) => next,
                Op::Look(Look::End) => Opening::default(),
                Op::Look(Look::LineEnd) => reading(Bytes::new(1 << b'\n', false)),
                Op::Look(_) => Opening { accepts: false, ..next },
                Op::Ahead { next, .. } => Opening { accepts: false, ..openings[*next] },
                Op::Backref(_) => Opening { bytes: Bytes::ALL, accepts: false, ..next },
                Op::Match => Opening { may_accept: true, accepts: true, bytes: Bytes::default() },
            };
            changed |= std::mem::replace(&mut openings[pc], opening) != opening;
        }
        if !(loops && changed) {
            return openings;
        }
    }
}

struct Builder {
    ops: Vec<Op>,
    tables: Vec<Table>,
    /// Whether the last op may grow, because nothing jumps to the place after it.
    joinable: bool,
    jim: bool,
}

impl Builder {
    fn push(&mut self, op: Op) -> usize {
        self.ops.push(op);
        self.joinable = true;
        self.ops.len() - 1
    }

    /// Aims the op at `pc` at the next one to be added.
    fn land(&mut self, pc: usize) {
        let here = self.ops.len();
        if let Op::Fork(target) | Op::Jump(target) | Op::Ahead { next: target, .. } =
            &mut self.ops[pc]
        {
            *target = here;
        }
        self.joinable = false;
    }

    fn table_of(&mut self, code: u32) -> u32 {
        self.tables.push(Table::new(Set::of(code)));
        self.tables.len() as u32 - 1
    }

    fn add(&mut self, node: &Node) -> Option<()> {
        if self.ops.len() > MAX_OPS {
            return None;
        }
        match node {
            Node::Char(code @ ..0x80) => match self.ops.last_mut() {
                Some(Op::Text(text)) if self.joinable => text.push(*code as u8),
                _ => _ = self.push(Op::Text(vec![*code as u8])),
            },
            Node::Char(code) => {
                let set = self.table_of(*code);
                self.push(Op::One(set));
            }
            Node::Set(set) => _ = self.push(Op::One(*set)),
            Node::Look(look) => _ = self.push(Op::Look(*look)),
            Node::Backref { group, .. } => _ = self.push(Op::Backref(*group as usize)),
            Node::Ahead { negated, body } => {
                let ahead = self.push(Op::Ahead { negated: *negated, next: 0 });
                self.add(body)?;
                self.push(Op::Match);
                self.land(ahead);
            }
            Node::Capture { group, body } => {
                self.push(Op::Save(2 * *group as usize));
                self.add(body)?;
                self.push(Op::Save(2 * *group as usize + 1));
            }
            Node::Sequence(nodes) => nodes.iter().try_for_each(|node| self.add(node))?,
            Node::Choice(nodes) => {
                let (last, others) = nodes.split_last()?;
                let mut exits = Vec::new();
                for node in others {
                    let fork = self.push(Op::Fork(0));
                    self.add(node)?;
                    exits.push(self.push(Op::Jump(0)));
                    self.land(fork);
                }
                self.add(last)?;
                exits.into_iter().for_each(|exit| self.land(exit));
            }
            Node::Repeat(repeat) => self.add_repeat(repeat)?,
        }
        Some(())
    }

    fn add_repeat(&mut self, repeat: &Repeat) -> Option<()> {
        let Repeat { ref body, min, max, prefer } = *repeat;
        let set = match body {
            Node::Char(code) => Some(self.table_of(*code)),
            Node::Set(set) => Some(*set),
            _ => None,
        };
        if let Some(set) = set {
            let prefer = prefer.unwrap_or(Prefer::Longest);
            self.push(Op::Run(Run { set, min, max, prefer, takes_all: false }));
            return Some(());
        }
        if (max == UNBOUNDED && body.may_be_empty())
            || (self.jim && prefer == Some(Prefer::Shortest))
        {
            return None;
        }
        let groups = body.groups();
        let iteration = |builder: &mut Builder| {
            if max > 1 && !groups.is_empty() && !builder.jim {
                builder.push(Op::Clear(2 * groups.start as usize..2 * groups.end as usize));
            }
            builder.add(body)
        };
        (0..min).try_for_each(|_| iteration(self))?;
        let mut forks = Vec::new();
        for _ in 0..if max == UNBOUNDED { 1 } else { max - min } {
            forks.push(self.push(Op::Fork(0)));
            iteration(self)?;
        }
        if max == UNBOUNDED {
            self.push(Op::Jump(forks[0]));
        }
        forks.into_iter().for_each(|fork| self.land(fork));
        Some(())
    }
}
