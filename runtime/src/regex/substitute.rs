//! The work of `regsub`.

use super::{Flags, Matches, Scope, Want, compile};
use crate::{Result, Value, budget};
use smallvec::SmallVec;

/// A part of a substitution spec.
enum Piece<'a> {
    Text(&'a [u8]),
    Group(usize),
}

fn parse_spec(mut spec: &[u8]) -> SmallVec<[Piece<'_>; 8]> {
    let mut pieces = SmallVec::new();
    while !spec.is_empty() {
        let (piece, length) = match spec {
            [b'&', ..] => (Piece::Group(0), 1),
            [b'\\', digit @ b'0'..=b'9', ..] => (Piece::Group(usize::from(digit - b'0')), 2),
            [b'\\', b'\\' | b'&', ..] => (Piece::Text(&spec[1..2]), 2),
            _ => {
                let plain = spec[1..].iter().take_while(|byte| !b"&\\".contains(byte)).count();
                (Piece::Text(&spec[..=plain]), plain + 1)
            }
        };
        pieces.push(piece);
        spec = &spec[length..];
    }
    pieces
}

/// Replaces matches as `spec` says. Returns the new string and the number of replacements.
pub fn substitute(
    pattern: &Value,
    mut flags: Flags,
    subject: &Value,
    scope: Scope,
    spec: &Value,
) -> Result<(Value, usize)> {
    let (text, spec) = (subject.text(), spec.text());
    // Tcl maps one plain string to another without its regex engine. That shows in two ways:
    // `-expanded` has no effect, and the empty pattern does not match at the end.
    let is_mapping = scope.all
        && (flags.expanded || pattern.is_empty())
        && scope.start.is_none_or(|start| start.resolve(subject.chars().len() + 1) <= 0)
        && !spec.iter().any(|byte| b"&\\".contains(byte))
        && !pattern.text().iter().any(|byte| b"*+?{}()[].\\|^$".contains(byte));
    flags.expanded &= !is_mapping;
    let regex = compile(pattern, flags)?;
    let mut matches = Matches::new(&regex, subject, &text, scope);
    matches.for_replacing(!is_mapping);
    let pieces = parse_spec(&spec);
    let uses_groups = pieces.iter().any(|piece| matches!(piece, Piece::Group(1..)));
    let want = if uses_groups { Want::Groups } else { Want::Span };
    replace(&mut matches, subject, want, |matches, out| {
        pieces.iter().try_for_each(|piece| match *piece {
            Piece::Text(plain) => append(out, plain),
            Piece::Group(group) => append(out, &text[matches.span(group).unwrap_or_default()]),
        })
    })
}

/// Replaces each match with what `replacement` makes of its text and that of its groups.
pub fn substitute_with(
    pattern: &Value,
    flags: Flags,
    subject: &Value,
    scope: Scope,
    mut replacement: impl FnMut(&[Value]) -> Result<Value>,
) -> Result<(Value, usize)> {
    let (regex, text) = (compile(pattern, flags)?, subject.text());
    let mut matches = Matches::new(&regex, subject, &text, scope);
    matches.for_replacing(true);
    replace(&mut matches, subject, Want::Groups, |matches, out| {
        let groups: SmallVec<[Value; 8]> =
            (0..=regex.group_count()).map(|group| matches.text(group)).collect();
        append(out, &replacement(&groups)?.text())
    })
}

fn replace(
    matches: &mut Matches,
    subject: &Value,
    want: Want,
    mut write: impl FnMut(&Matches, &mut Vec<u8>) -> Result<()>,
) -> Result<(Value, usize)> {
    const SLACK: usize = 16;
    if !matches.advance(want)? {
        return Ok((subject.clone(), 0));
    }
    let text = subject.text();
    let mut out = Vec::with_capacity(text.len() + SLACK);
    let mut copied = 0;
    loop {
        let span = matches.whole();
        append(&mut out, &text[copied..span.start])?;
        write(matches, &mut out)?;
        copied = span.end;
        if !matches.advance(want)? {
            append(&mut out, &text[copied..])?;
            return Ok((Value::from_text_vec(out), matches.count()));
        }
    }
}

#[inline]
fn append(out: &mut Vec<u8>, text: &[u8]) -> Result<()> {
    budget::reserve(out, text.len())?;
    out.extend_from_slice(text);
    Ok(())
}
