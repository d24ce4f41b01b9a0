//! What a host can do with the system: replace the standard streams, and deny resources.

use rachis_stdlib::channel;
use rachis_stdlib::system::{self, Resource};
use rachis_vm::Interp;
use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

#[derive(Clone, Default)]
struct Sink(Rc<RefCell<Vec<u8>>>);

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn interpreter() -> Interp {
    let mut interp = Interp::new();
    rachis_stdlib::install(&mut interp).unwrap();
    interp
}

fn sealed_interpreter() -> Interp {
    let mut interp = interpreter();
    Resource::ALL.into_iter().for_each(|resource| system::deny(&mut interp, resource).unwrap());
    interp
}

#[test]
fn the_standard_streams_can_be_the_hosts() {
    let (mut interp, out, errors) = (sealed_interpreter(), Sink::default(), Sink::default());
    channel::set_stdin(&mut interp, Box::new(&b"one\r\ntwo\n"[..]));
    channel::set_stdout(&mut interp, Box::new(out.clone()));
    channel::set_stderr(&mut interp, Box::new(errors.clone()));
    interp
        .eval(&"puts [gets stdin]; [interp create] eval {puts stderr [gets stdin]}".into())
        .unwrap();
    assert_eq!((out.0.take(), errors.0.take()), (b"one\n".into(), b"two\n".into()));
}

#[test]
fn dropping_an_interpreter_sends_its_buffered_output() {
    let (mut interp, out) = (sealed_interpreter(), Sink::default());
    channel::set_stdout(&mut interp, Box::new(out.clone()));
    interp.eval(&"puts -nonewline partial".into()).unwrap();
    assert_eq!(out.0.take(), b"");
    drop(interp);
    assert_eq!(out.0.take(), b"partial");
}

#[test]
fn denied_resources_are_denied_to_children_too() {
    let mut interp = sealed_interpreter();
    let scripts = [
        "open nothing",
        "open |true",
        "exec true",
        "source nothing",
        "glob *",
        "file exists .",
        "file tempfile",
        "readFile nothing",
        "cd .",
        "pwd",
        "socket -server accept -myaddr 127.0.0.1 0",
    ];
    for script in
        scripts.iter().flat_map(|it| [it.to_string(), format!("[interp create] eval {{{it}}}")])
    {
        let error = interp.eval(&script.as_str().into()).unwrap_err();
        assert!(error.to_string().starts_with("permission denied: "), "{script}: {error}");
    }
    let visible = "list [array size env] [info exists env(PATH)] $tcl_platform(user) [chan names]";
    assert_eq!(interp.eval(&visible.into()).unwrap(), "0 0 {} {}");
}

#[test]
fn a_deleted_interpreters_unsent_output_is_forgotten() {
    let mut interp = sealed_interpreter();
    let script = "interp create child
        child eval {
            proc stuck {method args} {
                if {$method eq {write}} {error EAGAIN}
                list initialize finalize watch write
            }
            set channel [chan create write stuck]
            fconfigure $channel -blocking 0
            puts $channel data
            close $channel
        }
        interp delete child";
    interp.eval(&script.into()).unwrap();
    channel::close_all(&mut interp).unwrap();
}

#[test]
fn a_time_limit_ends_a_wait() {
    for script in [
        "after 3600000",
        "after 3600000 {set done 1}; vwait done",
        "exec cat <@[lindex [chan pipe] 0]",
    ] {
        let limited = format!(
            "set child [interp create]
            set end [expr {{[clock milliseconds] + 50}}]
            interp limit $child time -seconds [expr {{$end / 1000}}] \\
                -milliseconds [expr {{$end % 1000}}]
            catch {{$child eval {{{script}}}}} message
            set message"
        );
        assert_eq!(
            interpreter().eval(&limited.into()).unwrap(),
            if script.contains("vwait") { "limit exceeded" } else { "time limit exceeded" }
        );
    }
}
