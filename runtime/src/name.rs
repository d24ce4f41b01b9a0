//! The syntax of the names of variables and commands: `a::b::c`, and `array(key)`.

use crate::Value;

/// Whether `name` is plainly neither qualified nor that of an element. A few names that are
/// neither, such as `a:b`, fail too.
#[inline(always)]
pub fn is_simple(name: &Value) -> bool {
    name.is_inline_text() && !(name.has_inline_byte(b':') | name.has_inline_byte(b')'))
}

use crate::Dialect;

/// The variable whose scripts Jim runs when its proc ends.
pub const DEFERRED: &str = "jim::defer";

/// Whether a proc's variable of this name would be in a namespace. Jim has one table of globals, in
/// which colons are ordinary, and only a leading `::` reaches it.
#[inline]
pub fn is_outer(name: &[u8], dialect: Dialect) -> bool {
    is_qualified(name) && (!dialect.is_jim() || is_absolute(name))
}

/// The offset of the first `::`.
#[inline]
fn separator(name: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += name.get(at..)?.iter().position(|&byte| byte == b':')?;
        if *name.get(at + 1)? == b':' {
            return Some(at);
        }
        at += 2;
    }
}

#[inline]
pub fn is_qualified(name: &[u8]) -> bool {
    separator(name).is_some()
}

#[inline]
pub fn is_absolute(name: &[u8]) -> bool {
    name.starts_with(b"::")
}

/// The part after the last `::`.
#[inline]
pub fn tail(name: &[u8]) -> &[u8] {
    let mut head = name;
    while let Some(at) = head.iter().rposition(|&byte| byte == b':') {
        head = &head[..at];
        if head.ends_with(b":") {
            return &name[at + 1..];
        }
    }
    name
}

/// The part before the last `::`, and before any more colons there.
pub fn qualifiers(name: &[u8]) -> &[u8] {
    let head = &name[..name.len() - tail(name).len()];
    &head[..head.iter().rposition(|&byte| byte != b':').map_or(0, |at| at + 1)]
}

/// The names of the namespaces along a path. Two or more colons separate them.
pub fn segments(mut path: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        while !path.is_empty() {
            let (segment, rest) = path.split_at(separator(path).unwrap_or(path.len()));
            path = &rest[rest.iter().take_while(|&&byte| byte == b':').count()..];
            if !segment.is_empty() {
                return Some(segment);
            }
        }
        None
    })
}

/// The array and the key, if `name` is that of an element.
#[inline]
pub fn split_element(name: &[u8]) -> Option<(&[u8], &[u8])> {
    let inside = name.strip_suffix(b")")?;
    let open = inside.iter().position(|&byte| byte == b'(')?;
    Some((&inside[..open], &inside[open + 1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lone_colon_separates_nothing() {
        assert_eq!((tail(b"a::b:c:"), separator(b"a:b:::c")), (&b"b:c:"[..], Some(3)));
        assert!(!is_qualified(b":a:b:"));
    }

    #[test]
    fn a_mark_anywhere_makes_a_name_not_simple() {
        for length in 1..=15 {
            assert!(is_simple(&Value::from_text(&vec![b'a'; length])));
            for (at, mark) in (0..length).flat_map(|at| [(at, b':'), (at, b')')]) {
                let mut name = vec![b'a'; length];
                name[at] = mark;
                assert!(!is_simple(&Value::from_text(&name)));
            }
        }
    }

    #[test]
    fn extra_colons_belong_to_the_separator() {
        let name = b":::a:b::::c:::d";
        assert_eq!((qualifiers(name), tail(name)), (&b":::a:b::::c"[..], &b"d"[..]));
        assert!(segments(name).eq([&b"a:b"[..], b"c", b"d"]));
    }
}
