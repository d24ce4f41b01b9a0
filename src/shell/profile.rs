//! `--profile`: the table of procs, and folded stacks for flame graphs.

use rachis_vm::CallPath;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::time::Duration;

#[derive(Default)]
struct Row {
    calls: u64,
    own: Duration,
    total: Duration,
}

/// The names from the path at `position` out to the top level.
fn names(paths: &[CallPath], position: usize) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(&paths[position]), |path| Some(&paths[path.caller?]))
        .map(|it| &*it.name)
}

/// A line for each proc, from the one with the most time of its own.
pub fn table(paths: &[CallPath]) -> String {
    let mut totals: Vec<Duration> = paths.iter().map(|path| path.own).collect();
    let mut rows = BTreeMap::<&str, Row>::new();
    for (position, path) in paths.iter().enumerate().rev() {
        let (row, total) = (rows.entry(&path.name).or_default(), totals[position]);
        (row.calls, row.own) = (row.calls + path.calls, row.own + path.own);
        // The time of a recursive call is already within that of the first.
        if names(paths, position).skip(1).all(|caller| caller != path.name) {
            row.total += total;
        }
        path.caller.into_iter().for_each(|caller| totals[caller] += total);
    }
    let mut rows: Vec<_> = rows.into_iter().collect();
    rows.sort_by_key(|(_, row)| std::cmp::Reverse(row.own));
    let whole = totals.first().map_or(0.0, Duration::as_secs_f64).max(f64::MIN_POSITIVE);
    let mut text =
        format!("{:>10} {:>10} {:>6} {:>10}  proc", "calls", "own ms", "own", "total ms");
    for (name, Row { calls, own, total }) in rows {
        let (own, total) = (own.as_secs_f64(), total.as_secs_f64());
        let (own, share, total) = (own * 1e3, own / whole * 100.0, total * 1e3);
        write!(text, "\n{calls:>10} {own:>10.2} {share:>5.1}% {total:>10.2}  {name}")
            .expect("a string has room");
    }
    text
}

/// A line for each chain of calls: the names, joined by semicolons, and the microseconds.
pub fn folded(paths: &[CallPath]) -> String {
    let line = |(position, path): (usize, &CallPath)| {
        let mut chain: Vec<_> =
            names(paths, position).map(|name| name.replace([';', '\n'], "_")).collect();
        chain.reverse();
        format!("{} {}\n", chain.join(";"), path.own.as_micros())
    };
    paths.iter().enumerate().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recursion_is_counted_once_in_the_total() {
        let path = |caller, name: &str, calls, own| CallPath {
            caller,
            name: name.into(),
            calls,
            own: Duration::from_millis(own),
        };
        let paths = [
            path(None, "top", 1, 10),
            path(Some(0), "f", 1, 20),
            path(Some(1), "g", 2, 40),
            path(Some(2), "f", 4, 30),
        ];
        let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
        assert_eq!(
            table(&paths).lines().skip(1).map(words).collect::<Vec<_>>(),
            ["5 50.00 50.0% 90.00 f", "2 40.00 40.0% 70.00 g", "1 10.00 10.0% 100.00 top"]
        );
        assert_eq!(folded(&paths), "top 10000\ntop;f 20000\ntop;f;g 40000\ntop;f;g;f 30000\n");
    }
}
