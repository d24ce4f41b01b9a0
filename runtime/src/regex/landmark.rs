//! Skips the text where no match can begin, by finding something that every match reaches and
//! reading the pattern backwards from there.

use super::program::{Complement, Op, Program, Starts, Table, finder};
use super::tree::{Look, UNBOUNDED};
use crate::text::utf8;
use memchr::memmem::Finder;
use std::ops::Range;

/// A landmark this near is reached sooner by trying each start.
const NEAR: usize = if cfg!(test) { 0 } else { 16 };

pub struct Landmark {
    /// Its op. The ops before it run in a straight line.
    pc: usize,
    kind: Kind,
}

enum Kind {
    End,
    LineEnd,
    Text(Box<Finder<'static>>),
}

impl Landmark {
    /// The one likely to be rarest, if any would tell more than `starts` does.
    pub fn choose(ops: &[Op], starts: &Starts) -> Option<Landmark> {
        let is_straight = |op: &&Op| {
            matches!(op, Op::Text(_) | Op::One(_) | Op::Run(_) | Op::Save(_) | Op::Look(_))
        };
        let rarity = |op: &Op| match (op, starts) {
            (_, Starts::Anchored | Starts::Lines) => None,
            (Op::Look(Look::End), _) => Some(usize::MAX),
            (_, Starts::Text(_)) => None,
            (Op::Look(Look::LineEnd), _) => Some(2),
            (Op::Text(text), _) => Some(text.len()),
            _ => None,
        };
        let straight = ops.iter().take_while(is_straight).enumerate();
        let (_, pc) = straight.filter_map(|(pc, op)| Some((rarity(op)?, pc))).max()?;
        let kind = match &ops[pc] {
            Op::Text(text) => Kind::Text(finder(text)),
            Op::Look(Look::End) => Kind::End,
            _ => Kind::LineEnd,
        };
        Some(Landmark { pc, kind })
    }

    pub fn is_text(&self, text: &[u8]) -> bool {
        matches!(&self.kind, Kind::Text(finder) if finder.needle() == text)
    }

    /// The starts, from `from` on, that could lead to the next landmark. An earlier start could
    /// lead to no later landmark either, because it would have to read the same text on the way.
    #[inline]
    pub fn survey(&self, program: &Program, text: &[u8], from: usize) -> Option<Range<usize>> {
        let rest = &text[from..];
        let distance = match &self.kind {
            Kind::End => rest.len(),
            Kind::LineEnd => memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
            Kind::Text(finder) => finder.find(rest)?,
        };
        let skipped =
            if distance > NEAR { self.unreachable(program, &rest[..distance]) } else { 0 };
        Some(from + skipped..from + distance + 1)
    }

    /// The length of `text` that is left when each op has taken all it could from the end.
    fn unreachable(&self, program: &Program, mut text: &[u8]) -> usize {
        for op in program.ops[..self.pc].iter().rev() {
            text = match op {
                Op::Text(wanted) => drop_last(text, wanted.len(), None),
                Op::One(_) => drop_last(text, 1, None),
                Op::Run(run) => match &program.tables[run.set as usize] {
                    Table { complement: Complement::Nothing, .. } if run.max == UNBOUNDED => &[],
                    table => drop_last(text, run.max as usize, Some(table)),
                },
                _ => text,
            };
        }
        text.len()
    }
}

/// `text` without up to `most` characters at its end, which must be `members` if those are given.
#[inline]
fn drop_last<'a>(mut text: &'a [u8], most: usize, members: Option<&Table>) -> &'a [u8] {
    for _ in 0..most.min(text.len()) {
        let mut codes = utf8::chars(text);
        match codes.next_back() {
            Some(code) if members.is_none_or(|table| table.set.contains(code)) => {
                text = codes.rest()
            }
            _ => break,
        }
    }
    text
}
