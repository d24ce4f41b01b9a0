//! A generated program does the same with inlining and caches on, with them off, and in a safe
//! interpreter of tclsh.

mod grammar;
mod tclsh;

pub use grammar::{PRELUDE, program};
pub use tclsh::Tclsh;

use crate::sandbox::{Sandbox, verdict};
use std::cell::RefCell;
use std::fmt;

/// Why a program did not pass.
pub enum Failure {
    /// Its values outgrew the sandbox, so it was not compared.
    Limit,
    /// tclsh crashed, or ran out of memory or time.
    NoAnswer,
    Disagreement {
        peer: &'static str,
        ours: String,
        theirs: String,
    },
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Failure::Disagreement { peer, ours, theirs } = self else {
            return f.write_str("it was not compared");
        };
        let same = ours.lines().zip(theirs.lines()).take_while(|(a, b)| a == b).count();
        let [ours, theirs] = [ours, theirs].map(|log| log.lines().nth(same).unwrap_or("(the end)"));
        write!(f, "line {} of the log\n  rachis: {ours}\n  {peer}: {theirs}", same + 1)
    }
}

fn log_of(mut sandbox: Sandbox, program: &str) -> Result<String, Failure> {
    match verdict(sandbox.eval(program)) {
        Ok(Ok(log) | Err(log)) => Ok(log.to_string()),
        Err(_) => Err(Failure::Limit),
    }
}

/// Runs a program in each way, and gives the log that they agree on.
pub fn compare(program: &str, tclsh: Option<&mut Tclsh>) -> Result<String, Failure> {
    let ours = log_of(Sandbox::new(), program)?;
    let agree = |peer, theirs: String| match ours == theirs {
        true => Ok(()),
        false => Err(Failure::Disagreement { peer, ours: ours.clone(), theirs }),
    };
    agree("unoptimized", log_of(Sandbox::unoptimized(), program)?)?;
    if let Some(tclsh) = tclsh {
        agree("tclsh", tclsh.run(program).map_err(|_| Failure::NoAnswer)?)?;
    }
    Ok(ours)
}

pub fn check(choices: &[u8]) -> Result<(), Failure> {
    thread_local! {
        static TCLSH: RefCell<Option<Tclsh>> = RefCell::new(
            Tclsh::start().inspect_err(|error| eprintln!("not comparing with tclsh: {error}")).ok(),
        );
    }
    let program = program(choices);
    match TCLSH.with_borrow_mut(|tclsh| compare(&program, tclsh.as_mut())) {
        Err(failure @ Failure::Disagreement { .. }) => panic!("{program}\n{failure}"),
        outcome => outcome.map(drop),
    }
}
