//! One script over many inputs, on every core. Each thread has its own interpreter, and only plain
//! Rust data passes between them.
//!
//!     cargo run --example workers

use rachis::{Commands, Interp, Result};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

const SCRIPT: &str = "
proc collatz n {
    for {set steps 0} {$n != 1} {incr steps} {
        set n [expr {$n % 2 ? 3 * $n + 1 : $n / 2}]
    }
    return $steps
}
";

/// Takes inputs until there are none left, and returns each with its result.
fn work(inputs: &[u64], next: &AtomicUsize) -> Result<Vec<(u64, u32)>> {
    let mut interp = Interp::builder().commands(Commands::Safe).build();
    interp.eval(SCRIPT)?;
    std::iter::from_fn(|| inputs.get(next.fetch_add(1, Ordering::Relaxed)))
        .map(|&input| Ok((input, interp.call("collatz", &[input.into()])?.to()?)))
        .collect()
}

fn main() -> Result<()> {
    let (inputs, next) = (Vec::from_iter(1..=10_000), AtomicUsize::new(0));
    let cores = thread::available_parallelism()?.get();
    let shares: Result<Vec<_>> = thread::scope(|scope| {
        let workers: Vec<_> = (0..cores).map(|_| scope.spawn(|| work(&inputs, &next))).collect();
        workers.into_iter().map(|worker| worker.join().expect("no worker panics")).collect()
    });
    if let Some((input, steps)) = shares?.concat().into_iter().max_by_key(|&(_, steps)| steps) {
        println!("{input} takes the most steps: {steps}");
    }
    Ok(())
}
