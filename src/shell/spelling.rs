//! Guessing which name a misspelt one was meant to be.

/// The name that is fewest slips of the finger away, if it is near enough to be likely.
pub fn nearest<S: AsRef<str>>(given: &str, names: impl IntoIterator<Item = S>) -> Option<S> {
    let allowed = (given.chars().count() / 3).clamp(1, 3);
    let measured = names.into_iter().filter_map(|name| {
        let text = name.as_ref();
        let is_candidate = text != given && text.len().abs_diff(given.len()) <= allowed;
        let slips = is_candidate.then(|| strsim::osa_distance(given, text))?;
        (slips <= allowed && slips < given.len()).then_some((slips, name))
    });
    measured.min_by_key(|(slips, _)| *slips).map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn only_a_near_name_is_offered() {
        assert_eq!(nearest("lenght", ["last", "length"]), Some("length"));
        assert_eq!(nearest("size", ["last", "length"]), None);
        assert_eq!(nearest("x", ["y"]), None);
    }
}
