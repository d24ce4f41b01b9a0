//! A `-format` string, parsed once for both formatting and scanning.

use super::Locale;
use super::scan::Scanner;
use crate::{Result, budget, error};
use std::cell::OnceCell;

/// A locale's formats may use one another, but not without end.
const MAX_EXPANSION_DEPTH: usize = 4;

pub enum Item {
    Text(Vec<u8>),
    /// A group, by its letter.
    Plain(u8),
    /// A `%E` group: of eras.
    Era(u8),
    /// A `%O` group: in the locale's numerals.
    Numeral(u8),
}

#[derive(Default)]
pub struct Pattern {
    pub items: Vec<Item>,
    pub scanner: OnceCell<Scanner>,
}

impl Pattern {
    pub fn parse(format: &[u8], locale: &Locale) -> Result<Pattern> {
        let mut pattern = Pattern::default();
        pattern.add(format, locale, 0)?;
        Ok(pattern)
    }

    fn add(&mut self, mut format: &[u8], locale: &Locale, depth: usize) -> Result<()> {
        if depth > MAX_EXPANSION_DEPTH {
            return Err(error!("the locale's formats refer to one another in a cycle"));
        }
        while !format.is_empty() {
            budget::reserve(&mut self.items, 1)?;
            let length = match format {
                [b'%', b'E' | b'O', _, ..] => 3,
                [b'%', _, ..] => 2,
                _ => memchr::memchr(b'%', &format[1..]).map_or(format.len(), |next| next + 1),
            };
            let (piece, rest) = format.split_at(length);
            format = rest;
            if let Some(expansion) =
                piece.strip_prefix(b"%").and_then(|group| locale.expansion(group))
            {
                self.add(&expansion.text(), locale, depth + 1)?;
                continue;
            }
            let item = match *piece {
                [b'%', b'E' | b'O'] => continue,
                [b'%', b'%'] => Item::Text(b"%".into()),
                [b'%', b'E', letter @ (b'C' | b'E' | b'y')] => Item::Era(letter),
                [b'%', b'O', letter] if b"deHIklmMSuwy".contains(&letter) => Item::Numeral(letter),
                [b'%', letter] if b"aAbBCdegGhHIjJklmMnNpPQsStuUVwWyYzZ".contains(&letter) => {
                    Item::Plain(letter)
                }
                _ => Item::Text(piece.into()),
            };
            match (self.items.last_mut(), item) {
                (Some(Item::Text(text)), Item::Text(more)) => text.extend(more),
                (_, item) => self.items.push(item),
            }
        }
        Ok(())
    }
}
