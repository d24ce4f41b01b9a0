//! Lazy DFAs from regex-automata, fed one symbol for each character.

use super::Search;
use super::alphabet::{Alphabet, NEUTRAL};
use super::fault::Fault;
use super::nfa::Direction;
use super::tree::{Look, Node, UNBOUNDED};
use crate::Result;
use crate::budget::Charge;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{self, ClassBytes, ClassBytesRange, Hir};
use std::cell::RefCell;

/// The bytes of states that one DFA keeps before it starts afresh.
const CACHE_BYTES: usize = 1 << 20;

/// How many characters a scan reads between reports of its work.
const STRIDE: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// To report every end of a match from a fixed position.
    Scan(Direction),
    /// To report ends from any start; the last one belongs to a match that starts earliest.
    Search,
}

pub struct Dfa {
    dfa: DFA,
    cache: RefCell<Cache>,
    direction: Direction,
    charge: RefCell<Charge>,
}

impl Dfa {
    /// `None` if the nodes hold a lookahead.
    pub fn new(nodes: &[Node], alphabet: &Alphabet, purpose: Purpose) -> Option<Dfa> {
        let (direction, kind) = match purpose {
            Purpose::Scan(direction) => (direction, MatchKind::All),
            Purpose::Search => (Direction::Forward, MatchKind::LeftmostFirst),
        };
        let mut pattern = Hir::concat(translate_all(nodes, alphabet)?);
        if purpose == Purpose::Search {
            let sub = Box::new(Hir::dot(hir::Dot::AnyByte));
            let skip = Hir::repetition(hir::Repetition { min: 0, max: None, greedy: false, sub });
            pattern = Hir::concat(vec![skip, pattern]);
        }
        let config = thompson::Config::new()
            .utf8(false)
            .which_captures(WhichCaptures::None)
            .reverse(direction == Direction::Backward);
        let nfa = thompson::Compiler::new().configure(config).build_from_hir(&pattern).ok()?;
        let config = DFA::config()
            .match_kind(kind)
            .cache_capacity(CACHE_BYTES)
            .skip_cache_capacity_check(true);
        let dfa = DFA::builder().configure(config).build_from_nfa(nfa).ok()?;
        Some(Dfa {
            cache: RefCell::new(dfa.create_cache()),
            dfa,
            direction,
            charge: RefCell::default(),
        })
    }

    /// The number of states in the NFA behind it.
    pub fn size(&self) -> usize {
        self.dfa.get_nfa().states().len()
    }

    /// Reports each position up to `limit` at which a match from `from` ends, until `found`
    /// returns false.
    pub fn scan(
        &self,
        search: &Search,
        alphabet: &Alphabet,
        from: usize,
        limit: usize,
        mut found: impl FnMut(usize) -> bool,
    ) -> Result<()> {
        let text = search.subject.text;
        let hidden = (!search.subject.starts_line && !alphabet.has_text_start).then_some(NEUTRAL);
        let beyond = |direction: Direction, at: usize| match direction {
            Direction::Forward if at == text.len() => (None, at),
            Direction::Backward if at == 0 => (hidden, at),
            _ => {
                let (code, next) = direction.step(text, at);
                (Some(alphabet.symbol(code)), next)
            }
        };
        let behind = match self.direction {
            Direction::Forward => beyond(Direction::Backward, from).0,
            Direction::Backward => beyond(Direction::Forward, from).0,
        };
        let cache = &mut *self.cache.borrow_mut();
        let start = start::Config::new().anchored(Anchored::Yes).look_behind(behind);
        let mut state = self.dfa.start_state(cache, &start).map_err(gave_up)?;
        let mut at = from;
        loop {
            // Building states can cost far more than following them, and shows in full caches.
            let clears = cache.clear_count();
            let building = |cache: &Cache| (cache.clear_count() - clears) * 2 * CACHE_BYTES;
            for read in 0..STRIDE {
                // A DFA reports a match one symbol late, once it has seen what follows.
                let (symbol, next) = beyond(self.direction, at);
                state = match symbol {
                    Some(symbol) => self.dfa.next_state(cache, state, symbol),
                    None => self.dfa.next_eoi_state(cache, state),
                }
                .map_err(gave_up)?;
                let stops =
                    state.is_tagged() && (state.is_dead() || state.is_match() && !found(at));
                if stops || at == limit {
                    let automaton = size_of::<Dfa>() + self.dfa.get_nfa().memory_usage();
                    self.charge.borrow_mut().update(automaton + cache.memory_usage());
                    return search.spend(read + 16 + building(cache));
                }
                at = next;
            }
            search.spend(STRIDE + building(cache))?;
        }
    }
}

fn gave_up<E>(_: E) -> crate::Error {
    Fault::Space.in_match()
}

fn translate_all(nodes: &[Node], alphabet: &Alphabet) -> Option<Vec<Hir>> {
    nodes.iter().map(|node| translate(node, alphabet)).collect()
}

fn translate(node: &Node, alphabet: &Alphabet) -> Option<Hir> {
    Some(match node {
        Node::Char(code) => Hir::literal([alphabet.symbol(*code)]),
        Node::Set(set) => {
            let symbols = alphabet.members(*set).iter();
            let ranges = symbols.map(|&symbol| ClassBytesRange::new(symbol, symbol));
            Hir::class(hir::Class::Bytes(ClassBytes::new(ranges)))
        }
        Node::Look(look) => Hir::look(match look {
            Look::TextStart | Look::Start => hir::Look::Start,
            Look::End => hir::Look::End,
            Look::LineStart => hir::Look::StartLF,
            Look::LineEnd => hir::Look::EndLF,
            Look::WordStart => hir::Look::WordStartAscii,
            Look::WordEnd => hir::Look::WordEndAscii,
            Look::WordEdge => hir::Look::WordAscii,
            Look::NotWordEdge => hir::Look::WordAsciiNegate,
        }),
        Node::Ahead { .. } => return None,
        Node::Capture { body, .. } | Node::Backref { target: body, .. } => {
            translate(body, alphabet)?
        }
        Node::Sequence(nodes) => Hir::concat(translate_all(nodes, alphabet)?),
        Node::Choice(nodes) => Hir::alternation(translate_all(nodes, alphabet)?),
        Node::Repeat(repeat) => Hir::repetition(hir::Repetition {
            min: repeat.min,
            max: (repeat.max != UNBOUNDED).then_some(repeat.max),
            greedy: true,
            sub: Box::new(translate(&repeat.body, alphabet)?),
        }),
    })
}
