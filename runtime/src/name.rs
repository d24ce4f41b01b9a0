//! The syntax of the names of variables and commands: `a::b::c`, and `array(key)`.

/// The offset of the first `::`.
#[inline]
fn separator(name: &[u8]) -> Option<usize> {
    name.windows(2).position(|pair| pair == b"::")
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
    name.windows(2).rposition(|pair| pair == b"::").map_or(name, |at| &name[at + 2..])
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
    fn extra_colons_belong_to_the_separator() {
        let name = b":::a:b::::c:::d";
        assert_eq!((qualifiers(name), tail(name)), (&b":::a:b::::c"[..], &b"d"[..]));
        assert!(segments(name).eq([&b"a:b"[..], b"c", b"d"]));
    }
}
