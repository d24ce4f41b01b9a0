//! What embedding costs: making interpreters, using several threads, and running under limits.
//! Each figure is a ratio within one run. Linux only, and the first needs tclsh.

use rachis::{Commands, Interp, Limits};
use std::hint::black_box;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const ROUNDS: usize = 9;
const THREAD_ROUNDS: usize = 99;

const WORK: &str = r#"
    proc fib n {expr {$n < 2 ? $n : [fib [expr {$n - 1}]] + [fib [expr {$n - 2}]]}}
    proc words count {
        for {set i 0} {$i < $count} {incr i} {
            dict incr seen [string toupper [regsub {\d$} [format "word number %d" $i] x]]
        }
    }
    fib 29; words 150000
"#;

/// Leaves cycles among procs, objects and coroutines.
const TANGLE: &str = "
    proc ping {} {yield; pong}; proc pong {} {ping}; coroutine game ping; game
    oo::class create Node {method link {} {variable next [self]}}; [Node new] link
";

fn sandbox(limits: Limits) -> Interp {
    Interp::builder().commands(Commands::Safe).limits(limits).build()
}

fn run(limits: Limits, script: &str) {
    sandbox(limits).eval(script).expect("the script is correct");
}

/// The seconds that `work` takes on average.
fn time(count: u32, work: impl Fn()) -> f64 {
    let start = Instant::now();
    (0..count).for_each(|_| work());
    start.elapsed().as_secs_f64() / f64::from(count)
}

/// The seconds that `script` takes in tclsh.
fn time_in_tclsh(script: &str) -> Option<f64> {
    let mut shell =
        Command::new("tclsh").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().ok()?;
    writeln!(shell.stdin.take()?, "puts [lindex [time {{{script}}} 500] 0]").ok()?;
    let output = String::from_utf8(shell.wait_with_output().ok()?.stdout).ok()?;
    Some(output.trim().parse::<f64>().ok()? / 1e6)
}

fn report(name: &str, ratio: impl Fn() -> Option<f64>) {
    match (0..ROUNDS).map(|_| ratio()).collect() {
        Some(ratios) => summarise(name, ratios),
        None => println!("{name}: not measured"),
    }
}

/// Prints the median and the range.
fn summarise(name: &str, mut ratios: Vec<f64>) {
    ratios.sort_by(f64::total_cmp);
    let last = ratios.len() - 1;
    println!("{name}: {:.3} ({:.3} to {:.3})", ratios[last / 2], ratios[0], ratios[last]);
}

/// Reports the work of two threads over one's. A round needs both cores to itself, which a shared
/// machine often denies it, so this also compares the fastest run of each kind.
fn report_threads(name: &str, work: impl Fn() + Sync) {
    let pair = || std::thread::scope(|scope| drop([(); 2].map(|()| scope.spawn(&work))));
    let rounds: Vec<_> = (0..THREAD_ROUNDS).map(|_| (time(1, &work), time(1, pair))).collect();
    let ratios = rounds.iter().map(|(one, two)| 2.0 * one / two).collect();
    summarise(&format!("work of two threads over one's, in {name}"), ratios);
    let (one, two) = rounds.iter().fold((f64::MAX, f64::MAX), |a, b| (a.0.min(b.0), a.1.min(b.1)));
    println!("  from the fastest runs: {:.3}", 2.0 * one / two);
}

fn fib(n: u64) -> u64 {
    if black_box(n) < 2 { n } else { fib(n - 1) + fib(n - 2) }
}

fn resident_kilobytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

fn main() {
    let none = Limits::new();
    report("make and drop a safe interpreter, over tclsh's time", || {
        let theirs = time_in_tclsh("interp delete [interp create -safe]")?;
        Some(time(5000, || drop(sandbox(none))) / theirs)
    });
    report("the same, running a short script in it", || {
        let script = "set a [string toupper x]; expr {[llength $a] + 1}";
        let whole = format!("set i [interp create -safe]; $i eval {{{script}}}; interp delete $i");
        Some(time(5000, || run(none, script)) / time_in_tclsh(&whole)?)
    });
    report_threads("interpreters", || run(none, WORK));
    report_threads("plain Rust, which is all that the machine allows", || _ = black_box(fib(37)));
    report("time under all the limits, over the time under none", || {
        let all = none.steps(u64::MAX).time(Duration::from_secs(600)).memory(1 << 30).depth(1000);
        Some(time(1, || run(all, WORK)) / time(1, || run(none, WORK)))
    });
    let resident_after = |count| {
        time(count, || run(none, TANGLE));
        resident_kilobytes()
    };
    if let (Some(early), Some(late)) = (resident_after(1000), resident_after(99_000)) {
        println!("memory after 100,000 interpreters, over that after 1,000: {:.3}", late / early);
    }
}
