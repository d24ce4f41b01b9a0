//! Encodings in which a character is one or two bytes, looked up in a table built on first use.

use super::Step;
use super::double_byte::{DOUBLE_BYTE, Recipe};
use super::single_byte::SINGLE_BYTE;
use std::sync::OnceLock;

const COUNT: usize = SINGLE_BYTE.len() + DOUBLE_BYTE.len();
/// In these fonts' encodings, the other characters below U+0100 are written as themselves.
const FONTS: [&str; 3] = ["symbol", "dingbats", "macDingbats"];

/// In both directions, zero marks a gap.
pub struct Table {
    /// Indexed by a byte, or by two as a big-endian number.
    characters: Vec<u16>,
    codes: Vec<u16>,
    leads: [bool; 256],
    /// Whether every character takes two bytes.
    wide: bool,
    fallback: u16,
    pub extends_ascii: bool,
}

pub fn names() -> impl Iterator<Item = &'static str> {
    SINGLE_BYTE.iter().map(|entry| entry.0).chain(DOUBLE_BYTE.iter().map(|recipe| recipe.name))
}

pub fn find(name: &str) -> Option<(&'static str, &'static Table)> {
    static TABLES: [OnceLock<Box<Table>>; COUNT] = [const { OnceLock::new() }; COUNT];
    let (position, name) = names().enumerate().find(|entry| entry.1 == name)?;
    let build = || match SINGLE_BYTE.get(position) {
        Some((_, upper)) => Table::single_byte(upper, FONTS.contains(&name)),
        None => Table::double_byte(&DOUBLE_BYTE[position - SINGLE_BYTE.len()]),
    };
    Some((name, TABLES[position].get_or_init(|| Box::new(build()))))
}

impl Table {
    fn single_byte(upper: &str, is_font: bool) -> Table {
        let plain = 0..(256 - upper.chars().count()) as u16;
        let listed =
            upper.chars().map(|letter| if letter == '\u{fffd}' { 0 } else { letter as u16 });
        let mut table = Table::new(plain.chain(listed).collect(), false);
        if is_font {
            let gaps = (0..256).zip(&mut table.codes).filter(|(_, code)| **code == 0);
            gaps.for_each(|(character, code)| *code = character);
        }
        table
    }

    fn double_byte(recipe: &Recipe) -> Table {
        let mut table = Table::new(recipe.characters(), recipe.wide);
        // Of two codes for one character, the IBM extension is preferred to NEC's copy of it.
        if recipe.name == "cp932" {
            for code in 0xfa40..0xfc4c {
                let slot = &mut table.codes[usize::from(table.characters[usize::from(code)])];
                if (0xed00..0xef00).contains(slot) {
                    *slot = code;
                }
            }
        }
        table
    }

    fn new(characters: Vec<u16>, wide: bool) -> Table {
        let mut codes = vec![0; 1 << 16];
        let mut leads = [false; 256];
        for (code, &character) in characters.iter().enumerate().rev().filter(|entry| *entry.1 != 0)
        {
            codes[usize::from(character)] = code as u16;
            leads[code >> 8] = code > 0xff;
        }
        leads[0] = wide;
        let fallback = match codes[if wide { 0xff1f } else { usize::from(b'?') }] {
            0 => b'?'.into(),
            code => code,
        };
        let extends_ascii = (0..128).eq(characters[..128].iter().copied());
        Table { characters, codes, leads, wide, fallback, extends_ascii }
    }

    /// Reads the start of `bytes`, which are not empty.
    #[inline]
    pub fn step(&self, bytes: &[u8], at_end: bool) -> Step {
        let first = bytes[0];
        let (code, length) = match bytes.get(1) {
            _ if !self.leads[usize::from(first)] => (first.into(), 1),
            Some(&second) => (u16::from_be_bytes([first, second]), 2),
            None if at_end => return Step::Skip(1),
            None => return Step::Incomplete,
        };
        match self.characters[usize::from(code)] {
            0 if first != 0 => Step::Char(first.into(), 1),
            character => Step::Char(character.into(), length),
        }
    }

    pub fn code(&self, character: u32) -> Option<u16> {
        self.codes.get(character as usize).copied().filter(|&code| code != 0 || character == 0)
    }

    pub fn push(&self, character: u32, out: &mut Vec<u8>) {
        let bytes = self.code(character).unwrap_or(self.fallback).to_be_bytes();
        out.extend_from_slice(if self.wide || bytes[0] != 0 { &bytes } else { &bytes[1..] });
    }
}
