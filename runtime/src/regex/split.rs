//! The general matcher: finds the whole match with automata, then divides it among the parts of
//! the pattern by Tcl's rules. Each part takes the length it prefers, earlier and outer parts
//! first. Only a back reference can make a division fail and another be tried.

use super::language::Language;
use super::tree::{Node, Prefer, Repeat, Traits, UNBOUNDED};
use super::{Captures, Search};
use crate::text::utf8;
use crate::{Result, budget};
use std::collections::HashSet;
use std::ops::Range;
use std::rc::Rc;

pub struct Part {
    language: Language,
    prefer: Prefer,
    has_backrefs: bool,
    groups: Range<u32>,
    shape: Shape,
}

enum Shape {
    /// Nothing inside needs to be located.
    Plain,
    Capture(u32, Box<Part>),
    /// Each piece, with the language of all that follow it.
    Sequence(Vec<(Part, Language)>),
    Choice(Vec<Part>),
    Iteration {
        body: Box<Part>,
        min: u32,
        max: u32,
    },
    Backref {
        group: u32,
        min: u32,
        max: u32,
    },
}

impl Part {
    pub fn new(node: &Node) -> Part {
        let traits = node.traits();
        let shape = match node {
            // Tcl lets `{1,1}` set the preference of what surrounds an atom, but not its own.
            Node::Repeat(repeat) if (repeat.min, repeat.max) == (1, 1) => {
                return Part::new(&repeat.body);
            }
            _ if !traits.captures && !traits.backrefs => Shape::Plain,
            Node::Capture { group, body } => Shape::Capture(*group, Box::new(Part::new(body))),
            Node::Backref { group, .. } => Shape::Backref { group: *group, min: 1, max: 1 },
            Node::Choice(nodes) => Shape::Choice(nodes.iter().map(Part::new).collect()),
            Node::Repeat(repeat) => repeat_shape(repeat, traits),
            _ => sequence_shape(pieces(node.items())),
        };
        Part::with_shape(node, shape)
    }

    fn with_shape(node: &Node, shape: Shape) -> Part {
        let traits = node.traits();
        Part {
            language: Language::new(Rc::new([node.clone()]), 0),
            prefer: traits.prefer.unwrap_or(Prefer::Longest),
            has_backrefs: traits.backrefs,
            groups: node.groups(),
            shape,
        }
    }

    /// Finds the first match, and its groups if `with_groups`.
    pub fn find(&self, search: &Search, with_groups: bool, out: &mut Captures) -> Result<bool> {
        let text = search.subject.text;
        let mut from = 0;
        while let Some(start) = self.language.first_start(search, from)? {
            let mut ends = if self.has_backrefs {
                self.language.ends(search, start..text.len())?
            } else {
                Vec::from_iter(self.language.best_end(
                    search,
                    start..text.len(),
                    self.prefer,
                    |_| true,
                )?)
            };
            self.put_preferred_last(&mut ends);
            while let Some(end) = ends.pop() {
                if !(with_groups || self.has_backrefs) || self.divide(search, start..end, out)? {
                    out.set(0, start..end);
                    return Ok(true);
                }
            }
            if start == text.len() {
                break;
            }
            from = start + utf8::decode(&text[start..]).1;
        }
        Ok(false)
    }

    fn put_preferred_last(&self, rising: &mut [usize]) {
        if self.prefer == Prefer::Shortest {
            rising.reverse();
        }
    }

    /// Locates the groups of this part, whose language matches exactly `span`.
    pub fn divide(&self, search: &Search, span: Range<usize>, out: &mut Captures) -> Result<bool> {
        out.clear(self.groups.clone());
        let divided = match &self.shape {
            Shape::Plain => true,
            Shape::Capture(group, body) => {
                out.set(*group, span.clone());
                body.divide(search, span, out)?
            }
            Shape::Sequence(pieces) => divide_sequence(pieces, search, span, out)?,
            Shape::Choice(branches) => divide_choice(branches, search, span, out)?,
            Shape::Iteration { body, min, max } => {
                body.divide_iterations(search, span, (*min as usize, *max as usize), out)?
            }
            Shape::Backref { group, min, max } => {
                search.spend(span.len() + 1)?;
                let earlier = out.get(*group as usize);
                earlier.is_some_and(|earlier| repeats(search, earlier, span, *min, *max))
            }
        };
        if !divided {
            out.clear(self.groups.clone());
        }
        Ok(divided)
    }

    /// Divides `span` into matches of this part, each of the length that the part prefers.
    fn divide_iterations(
        &self,
        search: &Search,
        span: Range<usize>,
        (min, max): (usize, usize),
        out: &mut Captures,
    ) -> Result<bool> {
        if span.is_empty() && min == 0 {
            return Ok(true);
        }
        let end = span.end;
        // Past the minimum, the count matters only if there is a maximum.
        let key =
            |at, count: usize| (at, if max == UNBOUNDED as usize { count.min(min) } else { count });
        let mut dead_ends = HashSet::new();
        let mut cuts = vec![span.start];
        let mut rejected = None;
        while let Some(&from) = cuts.last() {
            let count = cuts.len();
            let allowed = |at: usize| {
                let is_new = rejected.is_none_or(|rejected| match self.prefer {
                    Prefer::Longest => at < rejected,
                    Prefer::Shortest => at > rejected,
                });
                let needs_empty = count < min && min - count >= end - at;
                let fits = if at == end {
                    count >= min
                } else {
                    count < max && (at > from || needs_empty)
                };
                is_new && fits && !dead_ends.contains(&key(at, count))
            };
            let Some(cut) = self.language.best_end(search, from..end, self.prefer, allowed)? else {
                dead_ends.insert(key(from, count - 1));
                rejected = cuts.pop();
                continue;
            };
            // Only the last iteration's groups are reported.
            if (self.has_backrefs || cut == end) && !self.divide(search, from..cut, out)? {
                rejected = Some(cut);
            } else if cut == end {
                return Ok(true);
            } else {
                budget::reserve(&mut cuts, 1)?;
                cuts.push(cut);
                rejected = None;
            }
        }
        Ok(false)
    }
}

fn repeat_shape(repeat: &Repeat, traits: Traits) -> Shape {
    let Repeat { ref body, min, max, .. } = *repeat;
    if let Node::Backref { group, .. } = *body {
        return Shape::Backref { group, min, max };
    }
    if min == 0 || traits.backrefs {
        return Shape::Iteration { body: Box::new(Part::new(body)), min, max };
    }
    // All iterations but the last count as one piece.
    let max = if max == UNBOUNDED { max } else { max - 1 };
    let earlier = Node::Repeat(Rc::new(Repeat { min: min - 1, max, ..repeat.clone() }));
    let earlier = (Part::with_shape(&earlier, Shape::Plain), earlier);
    sequence_shape(vec![earlier, (Part::new(body), body.clone())])
}

/// Joins neighbours that hold no groups and agree in preference: they take their length as one.
fn pieces(items: &[Node]) -> Vec<(Part, Node)> {
    let plain = |items: &[Node]| {
        let node = Node::Sequence(items.into());
        (!items.is_empty()).then(|| (Part::with_shape(&node, Shape::Plain), node))
    };
    let mut pieces = Vec::new();
    let (mut first, mut joined) = (0, Traits::default());
    for (index, item) in items.iter().enumerate() {
        joined = joined.then(item.traits());
        if joined.mixed || joined.captures || joined.backrefs {
            pieces.extend(plain(&items[first..index]));
            pieces.push((Part::new(item), item.clone()));
            (first, joined) = (index + 1, Traits::default());
        }
    }
    pieces.extend(plain(&items[first..]));
    pieces
}

fn sequence_shape(pieces: Vec<(Part, Node)>) -> Shape {
    let nodes: Rc<[Node]> = pieces.iter().map(|piece| piece.1.clone()).collect();
    let with_rest = |(index, (part, _))| (part, Language::new(nodes.clone(), index + 1));
    Shape::Sequence(pieces.into_iter().enumerate().map(with_rest).collect())
}

fn divide_choice(
    branches: &[Part],
    search: &Search,
    span: Range<usize>,
    out: &mut Captures,
) -> Result<bool> {
    for branch in branches {
        if branch.language.matches(search, span.clone())?
            && branch.divide(search, span.clone(), out)?
        {
            return Ok(true);
        }
    }
    Ok(false)
}

fn divide_sequence(
    pieces: &[(Part, Language)],
    search: &Search,
    span: Range<usize>,
    out: &mut Captures,
) -> Result<bool> {
    // Where a piece that starts at `from` may end, so that the rest can match.
    let cuts_for = |index: usize, from: usize| -> Result<Vec<usize>> {
        let (part, rest) = &pieces[index];
        if index + 1 == pieces.len() {
            return Ok(vec![span.end]);
        }
        let mut cuts = part.language.ends(search, from..span.end)?;
        // The whole is known to match, so a lone candidate needs no check.
        if cuts.len() > 1 {
            let starts = rest.starts(search, cuts[0]..span.end)?;
            cuts.retain(|cut| starts.binary_search_by(|start| cut.cmp(start)).is_ok());
        }
        part.put_preferred_last(&mut cuts);
        Ok(cuts)
    };
    let mut trail = vec![(span.start, cuts_for(0, span.start)?)];
    while let Some(index) = trail.len().checked_sub(1) {
        let (from, cuts) = &mut trail[index];
        let Some(cut) = cuts.pop() else {
            trail.pop();
            continue;
        };
        if pieces[index].0.divide(search, *from..cut, out)? {
            if index + 1 == pieces.len() {
                return Ok(true);
            }
            trail.push((cut, cuts_for(index + 1, cut)?));
        }
    }
    Ok(false)
}

/// Whether `span` is from `min` to `max` copies of the text of `earlier`.
fn repeats(search: &Search, earlier: Range<usize>, span: Range<usize>, min: u32, max: u32) -> bool {
    if earlier.is_empty() {
        return span.is_empty();
    }
    let (unit, mut rest) = (&search.subject.text[earlier], &search.subject.text[span]);
    let mut count = 0;
    while !rest.is_empty() {
        let Some(length) = super::same_prefix(rest, unit, search.tree.nocase) else { return false };
        rest = &rest[length..];
        count += 1;
    }
    (min..=max).contains(&count)
}
