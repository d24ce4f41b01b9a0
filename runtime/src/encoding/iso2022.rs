//! The ISO 2022 encodings, in which escape sequences switch between character sets.

use super::Step;
use super::table::{self, Table};

#[derive(Clone, Copy, PartialEq)]
pub enum Variant {
    General,
    Japanese,
    Korean,
}

/// A character set's name, and the bytes that select it.
type Set = (&'static str, &'static [u8]);

const JAPANESE: &[Set] = &[
    ("ascii", b"\x1b(B"),
    ("jis0208", b"\x1b$B"),
    ("jis0208", b"\x1b$@"),
    ("jis0201", b"\x1b(J"),
    ("jis0212", b"\x1b$(D"),
    ("gb2312-raw", b"\x1b$A"),
    ("ksc5601", b"\x1b$(C"),
];
const KOREAN: &[Set] = &[("ascii", b"\x0f"), ("ksc5601", b"\x0e")];
/// Opens a Korean stream.
const ANNOUNCER: &[u8] = b"\x1b$)C";

impl Variant {
    fn sets(self) -> &'static [Set] {
        if self == Variant::Korean { KOREAN } else { JAPANESE }
    }
}

/// The set in use.
#[derive(Clone, Copy, Default)]
pub struct Shift {
    /// The position and table of the set, unless it is the first, which needs none.
    set: Option<(usize, &'static Table)>,
    announced: bool,
}

fn load(variant: Variant, position: usize) -> Option<(usize, &'static Table)> {
    let (name, _) = variant.sets().get(position).filter(|_| position > 0)?;
    Some((position, table::find(name)?.1))
}

impl Shift {
    /// Reads the start of `bytes`, which are not empty.
    pub fn step(&mut self, variant: Variant, bytes: &[u8], at_end: bool) -> Step {
        if bytes[0] >= b' ' {
            return self
                .set
                .map_or(Step::Char(bytes[0].into(), 1), |(_, table)| table.step(bytes, at_end));
        }
        let announcer = (variant == Variant::Korean).then_some(ANNOUNCER);
        for (position, escape) in
            variant.sets().iter().map(|set| set.1).chain(announcer).enumerate()
        {
            if bytes.starts_with(escape) {
                self.set = load(variant, position);
                return Step::Skip(escape.len());
            }
            if escape.starts_with(bytes) {
                return Step::Incomplete;
            }
        }
        Step::Char(bytes[0].into(), 1)
    }

    pub fn push(&mut self, variant: Variant, character: u32, out: &mut Vec<u8>) {
        if variant == Variant::Korean && !std::mem::replace(&mut self.announced, true) {
            out.extend_from_slice(ANNOUNCER);
        }
        let plain = character < if variant == Variant::Japanese { 0x80 } else { 0x100 };
        let sets = (1..variant.sets().len()).filter_map(|position| load(variant, position));
        let mut candidates = self.set.into_iter().chain(sets);
        let set = if plain { None } else { candidates.find(|set| set.1.code(character).is_some()) };
        self.select(variant, set, out);
        match set {
            Some((_, table)) => table.push(character, out),
            None => out.push(if plain { character as u8 } else { b'?' }),
        }
    }

    pub fn finish(&mut self, variant: Variant, out: &mut Vec<u8>) {
        self.select(variant, None, out);
    }

    fn select(
        &mut self,
        variant: Variant,
        set: Option<(usize, &'static Table)>,
        out: &mut Vec<u8>,
    ) {
        let position = |set: Option<(usize, &Table)>| set.map_or(0, |set| set.0);
        if position(set) != position(self.set) {
            out.extend_from_slice(variant.sets()[position(set)].1);
            self.set = set;
        }
    }
}
