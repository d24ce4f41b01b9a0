//! Gives one byte to each group of characters that a pattern cannot tell apart. The DFAs read
//! these symbols in place of UTF-8, so Unicode classes, Unicode word boundaries, surrogates and
//! stray bytes cost them nothing.

use super::set::{self, Class, KIND_COUNT, Kinds};
use super::tree::{Look, Node, Tree};
use std::collections::{BTreeSet, HashMap};

/// A symbol that is neither a word character nor a newline.
pub const NEUTRAL: u8 = b' ';

/// More sets or intervals than this are unlikely to fit, and slow to try.
const MAX_DISTINCTIONS: usize = 1024;

pub struct Alphabet {
    ascii: [u8; 128],
    /// The first character of each interval outside ASCII, and the symbol for each kind in it.
    wide: Vec<(u32, [u8; KIND_COUNT as usize])>,
    /// The symbols in each of the tree's sets.
    members: Vec<Vec<u8>>,
    /// Whether the pattern has `\A`, so that a resumed search must look like the start of text.
    pub has_text_start: bool,
}

/// All that a pattern can find out about a character.
#[derive(PartialEq, Eq, Hash)]
struct Profile {
    literal: Option<u32>,
    is_word: bool,
    in_sets: Vec<bool>,
}

impl Alphabet {
    /// `None` if the pattern makes too many distinctions, or needs `\A` and `^` to differ.
    pub fn new(tree: &Tree) -> Option<Alphabet> {
        let mut literals = BTreeSet::from([0x0a]);
        let (mut has_words, mut has_text_start, mut has_caret) = (false, false, false);
        tree.root.any(&mut |node| {
            match node {
                Node::Char(code) => _ = literals.insert(*code),
                Node::Look(Look::TextStart) => has_text_start = true,
                Node::Look(Look::Start | Look::LineStart) => has_caret = true,
                Node::Look(Look::End | Look::LineEnd) => {}
                Node::Look(_) => has_words = true,
                _ => {}
            }
            false
        });
        let ranges = tree.sets.iter().flat_map(|set| set.ranges.iter().copied());
        let ranges = ranges.chain(literals.range(0x80..).map(|&code| (code, code)));
        let starts: BTreeSet<u32> =
            ranges.flat_map(|(first, last)| [first, last + 1]).chain([0x80]).collect();
        if (has_text_start && has_caret) || starts.len().max(tree.sets.len()) > MAX_DISTINCTIONS {
            return None;
        }

        // A DFA takes the bytes of ASCII words for word characters, and `\n` for a newline.
        let is_word_byte =
            |byte: &u8| has_words && byte.is_ascii() && Class::WORD.contains((*byte).into());
        let mut word_symbols = (0..=u8::MAX).filter(is_word_byte);
        let mut other_symbols = (0..=u8::MAX).filter(|byte| !is_word_byte(byte) && *byte != b'\n');
        let mut members = vec![Vec::new(); tree.sets.len()];
        let mut symbols = HashMap::<Profile, u8, foldhash::fast::RandomState>::default();
        let mut symbol_for = |code: u32, kind: Kinds| {
            let holds = |set: &set::Set| {
                if code < 0x80 { set.contains(code) } else { set.contains_wide(code, kind) }
            };
            let is_word = if code < 0x80 {
                Class::WORD.contains(code)
            } else {
                Class::WORD.kinds & kind != 0
            };
            let profile = Profile {
                literal: literals.get(&code).copied(),
                is_word: has_words && is_word,
                in_sets: tree.sets.iter().map(holds).collect(),
            };
            if let Some(symbol) = symbols.get(&profile) {
                return Some(*symbol);
            }
            let symbol = match code {
                0x0a => b'\n',
                _ if profile.is_word => word_symbols.next()?,
                _ => other_symbols.next()?,
            };
            for (members, _) in members.iter_mut().zip(&profile.in_sets).filter(|pair| *pair.1) {
                members.push(symbol);
            }
            symbols.insert(profile, symbol);
            Some(symbol)
        };

        let mut ascii = [0; 128];
        for (code, symbol) in (0..).zip(&mut ascii) {
            *symbol = symbol_for(code, 0)?;
        }
        let mut wide = Vec::new();
        for &start in &starts {
            let is_single = starts.contains(&(start + 1));
            let mut by_kind = [0; KIND_COUNT as usize];
            for (bit, symbol) in by_kind.iter_mut().enumerate() {
                *symbol =
                    symbol_for(start, if is_single { set::kind_of(start) } else { 1 << bit })?;
            }
            wide.push((start, by_kind));
        }
        Some(Alphabet { ascii, wide, members, has_text_start })
    }

    #[inline]
    pub fn symbol(&self, code: u32) -> u8 {
        if let Some(symbol) = self.ascii.get(code as usize) {
            return *symbol;
        }
        let interval = self.wide.partition_point(|interval| interval.0 <= code) - 1;
        self.wide[interval].1[set::kind_of(code).trailing_zeros() as usize]
    }

    pub fn members(&self, set: u32) -> &[u8] {
        &self.members[set as usize]
    }
}
