//! What `regexp -about` reports of a pattern.

use super::nfa::{Direction, Nfa, State};
use super::set::{Class, Set};
use super::tree::{Prefer, Side, Tree};
use crate::{Value, list_of};
use std::collections::HashSet;

/// In the order of [`NAMES`].
#[derive(Clone, Copy)]
pub enum Note {
    Backref,
    Lookahead,
    Bounds,
    Braces,
    EscapedLetter,
    StrayParen,
    BracketEscape,
    NonPosix,
    Unspecified,
    Unportable,
    Locale,
    EmptyMatch,
    Impossible,
    Shortest,
}

const NAMES: &str = "REG_UBACKREF REG_ULOOKAHEAD REG_UBOUNDS REG_UBRACES REG_UBSALNUM \
    REG_UPBOTCH REG_UBBS REG_UNONPOSIX REG_UUNSPEC REG_UUNPORT REG_ULOCALE REG_UEMPTYMATCH \
    REG_UIMPOSSIBLE REG_USHORTEST";

#[derive(Clone, Copy, Default)]
pub struct Notes(u16);

impl Notes {
    pub fn add(&mut self, note: Note) {
        self.0 |= 1 << note as u16;
    }
}

/// The number of groups, and the list of notes.
pub fn describe(tree: &Tree) -> Value {
    let mut notes = tree.notes;
    if let Some(note) = reachability(tree) {
        notes.add(note);
    }
    if tree.root.traits().prefer == Some(Prefer::Shortest) {
        notes.add(Note::Shortest);
    }
    let names = NAMES.split(' ').enumerate().filter(|(bit, _)| notes.0 >> bit & 1 != 0);
    list_of![tree.groups, names.map(|(_, name)| name).collect::<Value>()]
}

/// Follows every path with every possible pair of neighbours, to see whether the pattern can
/// match nothing, or cannot match. Lookaheads are taken to hold, and to make a match non-empty.
fn reachability(tree: &Tree) -> Option<Note> {
    const AFTER: [Side; 4] = [Side::Edge, Side::Newline, Side::Word, Side::Other];
    let nfa = Nfa::new(tree.root.items(), Direction::Forward);
    let before = AFTER.into_iter().chain([Side::Cut]);
    let mut pending: Vec<_> =
        before.flat_map(|before| AFTER.map(|after| (nfa.start, before, after, true))).collect();
    let mut seen = HashSet::new();
    let mut note = Some(Note::Impossible);
    while let Some(step @ (state, before, after, empty)) = pending.pop() {
        if !seen.insert(step) {
            continue;
        }
        let mut consume = |set: &Set, next| {
            if may_hold(set, after) {
                pending.extend(AFTER.map(|further| (next, after, further, false)));
            }
        };
        match nfa.states[state as usize] {
            State::Match if empty => return Some(Note::EmptyMatch),
            State::Match => note = None,
            State::Char(code, next) => consume(&Set::of(code), next),
            State::Set(set, next) => consume(&tree.sets[set as usize], next),
            State::Fork(first, second) => {
                pending.extend([first, second].map(|next| (next, before, after, empty)));
            }
            State::Look(look, next) => {
                pending.extend(
                    look.holds_between(before, after).then_some((next, before, after, empty)),
                );
            }
            State::Ahead { next, .. } => pending.push((next, before, after, false)),
        }
    }
    note
}

fn may_hold(set: &Set, side: Side) -> bool {
    match side {
        Side::Edge | Side::Cut => false,
        Side::Newline => set.contains(0x0a),
        Side::Word => set.ascii & Class::WORD.ascii != 0 || set.has_wide_of(Class::WORD.kinds),
        Side::Other => {
            set.ascii & !(Class::WORD.ascii | 1 << 0x0a) != 0 || set.has_wide_of(!Class::WORD.kinds)
        }
    }
}
