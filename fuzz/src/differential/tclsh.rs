//! One long-lived tclsh, which gives each program a fresh safe interpreter.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

const SERVER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src/differential/server.tcl");

/// tclsh has no memory limit of its own.
const LAUNCH: &str = "ulimit -v 300000; exec tclsh \"$0\"";

pub struct Tclsh {
    process: Child,
    answers: BufReader<ChildStdout>,
}

impl Tclsh {
    pub fn start() -> io::Result<Tclsh> {
        let mut process = Command::new("sh")
            .args(["-c", LAUNCH, SERVER])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let answers = BufReader::new(process.stdout.take().expect("it is piped"));
        let mut tclsh = Tclsh { process, answers };
        tclsh.ask("list").map(|_| tclsh)
    }

    /// The program's result or error message. If tclsh dies, another takes its place.
    pub fn run(&mut self, program: &str) -> io::Result<String> {
        let answer = self.ask(program);
        if answer.is_err() {
            *self = Tclsh::start()?;
        }
        answer
    }

    fn ask(&mut self, program: &str) -> io::Result<String> {
        let questions = self.process.stdin.as_mut().expect("it is piped");
        questions.write_all(format!("{}\n{program}", program.len()).as_bytes())?;
        let mut length = String::new();
        self.answers.read_line(&mut length)?;
        let mut answer = vec![0; length.trim().parse().map_err(io::Error::other)?];
        self.answers.read_exact(&mut answer)?;
        String::from_utf8(answer).map_err(io::Error::other)
    }
}

impl Drop for Tclsh {
    fn drop(&mut self) {
        // This closes its input first, which ends it.
        drop(self.process.wait());
    }
}
