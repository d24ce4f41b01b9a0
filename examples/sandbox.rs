//! Running scripts from strangers: no access to the system, bounded resources, captured output.
//!
//!     cargo run --example sandbox

use rachis::{Capture, Commands, Interp, Limits};
use std::time::Duration;

const SUBMISSIONS: &[&str] = &[
    "puts [lsort -integer {3 10 2}]",
    "exec cat /etc/hostname",
    "while 1 {catch {while 1 {}}}",
    "set text x; while 1 {append text $text}",
    "after 3600000",
    "proc again {} {again}; again",
];

fn main() {
    let limits = Limits::new().steps(1_000_000).time(Duration::from_secs(1)).memory(16 << 20);
    for script in SUBMISSIONS {
        let output = Capture::default();
        let builder = Interp::builder().commands(Commands::Safe).limits(limits);
        match builder.stdout(output.clone()).build().eval(*script) {
            Ok(_) => print!("printed: {}", output.take()),
            Err(error) => println!("{:?}: {error}", error.kind()),
        }
    }
}
