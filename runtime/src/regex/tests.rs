use super::*;
use proptest::prelude::*;

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern.as_bytes(), Flags::default()).unwrap()
}

/// What `regexp -all -inline` returns.
fn inline(pattern: &str, subject: &str) -> Value {
    let (regex, subject) = (regex(pattern), Value::from(subject));
    let scope = Scope { all: true, start: None };
    Matches::new(&regex, &subject, &subject.text(), scope).to_list(Matches::text).unwrap()
}

fn regsub_all(pattern: &str, subject: &str, spec: &str) -> Value {
    let scope = Scope { all: true, start: None };
    substitute(&pattern.into(), Flags::default(), &subject.into(), scope, &spec.into()).unwrap().0
}

fn error_code(pattern: &str) -> String {
    let error = Regex::new(pattern.as_bytes(), Flags::default()).err().unwrap();
    error.error_code().list().unwrap()[1].to_string()
}

#[test]
fn the_longest_alternative_wins() {
    assert_eq!(inline("a|ab|abc", "abc"), "abc");
    assert_eq!(inline("(week|wee)(night|knights)", "weeknights"), "weeknights wee knights");
}

#[test]
fn the_first_quantifier_sets_the_preference() {
    assert_eq!(inline(r"(.*?)(\d+)", "ab12"), "ab1 ab 1 2 {} 2");
    assert_eq!(inline(r"x*(.*?)(\d+)", "ab12"), "ab12 ab 12");
}

#[test]
fn a_repeated_group_reports_its_last_iteration() {
    assert_eq!(inline("(a+)+", "aaa"), "aaa a");
    assert_eq!(inline("(a+)*", "aaa"), "aaa aaa");
    assert_eq!(inline("(?:(a)|b)+", "ab"), "ab {}");
}

#[test]
fn back_references_and_lookahead_constrain_the_match() {
    assert_eq!(inline(r"(\w).*?\1", "Programmer"), "rogr r mm m");
    assert_eq!(inline(r"(?i)(a|b)\1+", "xaAab"), "aAa a");
    assert_eq!(inline(r"\d+(?!px|\d)", "10px 20em"), "20");
}

#[test]
fn other_flavours_have_their_own_operators() {
    assert_eq!(inline(r"(?b)\(a*\)b+\1", "aab+aa"), "aab+aa aa");
    assert_eq!(inline(r"(?e)\d)", "1) d)"), "d)");
    assert_eq!(inline("***=a.", "ab a."), "a.");
    assert_eq!(inline("(?x) a [[.space.]] b # note", "a b"), "{a b}");
}

#[test]
fn classes_and_word_edges_follow_unicode() {
    assert_eq!(inline(r"\m\w+\M", "grüß привет"), "grüß привет");
    assert_eq!(inline("(?i)[à-é]+", "xÉÀ"), "ÉÀ");
}

#[test]
fn stray_bytes_and_surrogates_are_characters() {
    let subject = Value::from_text(b"\xe9\xed\xa0\x80");
    for pattern in [r"^é\ud800$", r"^(?:\w*)*.$"] {
        assert!(regex(pattern).is_match(&subject).unwrap(), "{pattern}");
    }
}

#[test]
fn bad_patterns_name_their_fault() {
    let faults = [
        ("a(", "REG_EPAREN"),
        ("[a", "REG_EBRACK"),
        ("a{1", "REG_EBRACE"),
        ("a{256}", "REG_BADBR"),
        ("a**", "REG_BADRPT"),
        (r"\q", "REG_EESCAPE"),
        (r"(a\1)", "REG_ESUBREG"),
        ("[a-c-e]", "REG_ERANGE"),
        ("[[:word:]]", "REG_ECTYPE"),
        ("(?z)", "REG_BADOPT"),
    ];
    for (pattern, code) in faults {
        assert_eq!(error_code(pattern), code, "{pattern}");
    }
}

#[test]
fn huge_patterns_are_refused() {
    assert_eq!(error_code("(((a{250}){250}){250}){250}"), "REG_ESPACE");
    assert_eq!(error_code(&"(".repeat(100_000)), "REG_ETOOBIG");
}

#[test]
fn deep_patterns_fit_the_stack() {
    let pattern = format!("{}a{}", "(b|".repeat(990), ")?".repeat(990));
    let (regex, mut captures) = (regex(&pattern), Captures::default());
    let subject = Subject { text: b"a", starts_line: true };
    assert!(regex.find_generally(subject, Want::Span, None, &mut captures).unwrap());
    assert_eq!(captures.get(0), Some(0..1));
}

#[test]
fn nested_repeats_take_linear_time() {
    let subject = Value::from("a".repeat(100_000) + "b");
    assert!(!regex("^(a+)+$").is_match(&subject).unwrap());
    assert!(!regex("a*a*a*a*c").is_match(&subject).unwrap());
}

#[test]
fn short_matches_do_not_read_the_rest_of_the_text() {
    let subject = "<aé>b".repeat(20_000);
    for pattern in ["<(?:.|\n)*?>", "<.*?(a|é)>", "<(.*?)é(.*)>"] {
        assert_eq!(regsub_all(pattern, &subject, r"\9"), *"b".repeat(20_000), "{pattern}");
    }
}

#[test]
fn about_lists_the_features_used() {
    assert_eq!(regex("(a)*?").about(), "1 {REG_UNONPOSIX REG_UEMPTYMATCH REG_USHORTEST}");
    assert_eq!(regex("a^b").about(), "0 REG_UIMPOSSIBLE");
}

#[test]
fn substitution_handles_empty_matches_and_escapes() {
    assert_eq!(regsub_all("", "hi", "-"), "-h-i");
    assert_eq!(regsub_all("b*", "abc", "x"), "xaxxcx");
    assert_eq!(regsub_all("(b)", "abc", r"[&\&\\\1\2\x]"), r"a[b&\b\x]c");
}

fn patterns() -> impl Strategy<Value = String> {
    let atoms = ["a", "b", "é", ".", "[ab]", r"\w", "[^a]", "^", "$", r"\y", "(?=a)", r"\1"];
    let quantifiers = || prop::sample::select(&["", "", "*", "+", "?", "*?", "+?", "{1,2}"][..]);
    let leaf = (prop::sample::select(atoms.to_vec()), quantifiers());
    leaf.prop_map(|(atom, quantifier)| format!("{atom}{quantifier}")).prop_recursive(
        4,
        16,
        3,
        move |inner| {
            prop_oneof![
                prop::collection::vec(inner.clone(), 2..4).prop_map(|parts| parts.concat()),
                (inner.clone(), inner.clone()).prop_map(|(a, b)| format!("{a}|{b}")),
                (inner, quantifiers())
                    .prop_map(|(body, quantifier)| format!("({body}){quantifier}")),
            ]
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(2000))]

    #[test]
    fn the_walker_agrees_with_the_general_matcher(
        pattern in patterns(),
        text in "[abé ]{0,8}",
        starts_line: bool,
    ) {
        let Ok(regex) = Regex::new(pattern.as_bytes(), Flags::default()) else { return Ok(()) };
        let subject = Subject { text: text.as_bytes(), starts_line };
        let (mut quick, mut general) = (Captures::default(), Captures::default());
        let found = regex.find_generally(subject, Want::Groups, None, &mut general).unwrap();
        prop_assert_eq!(regex.find(subject, Want::Existence, &mut quick).unwrap(), found);
        prop_assert_eq!(regex.find(subject, Want::Groups, &mut quick).unwrap(), found);
        prop_assert!(!found || quick.slots == general.slots);
    }
}
