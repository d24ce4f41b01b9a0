//! The `rachis` shell.

use rachis_runtime::Value;
use rachis_runtime::error::Fatal;
use rachis_vm::Interp;
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let mut interp = Interp::new();
    rachis_stdlib::channel::coalesce_stdout(&mut interp);
    let outcome = rachis_stdlib::install(&mut interp).and_then(|()| match args.as_slice() {
        [flag, script] if flag == "-e" => interp.eval(&script.as_str().into()),
        [path, rest @ ..] => {
            interp.set_var(&"argv0".into(), path.as_str().into())?;
            interp.set_var(&"argv".into(), rest.iter().map(String::as_str).collect())?;
            interp.set_var(&"argc".into(), rest.len().into())?;
            let path = Value::from(path.as_str());
            interp.complete(|interp| {
                rachis_stdlib::system::source::push_file(interp, &path, None, true)
            })
        }
        [] => Err(rachis_runtime::Error::new("usage: rachis FILE ?ARG ...? | -e SCRIPT")),
    });
    let outcome = interp.conclude(outcome);
    let closed = rachis_stdlib::channel::close_all(&mut interp);
    match outcome.and(closed) {
        Ok(_) => ExitCode::SUCCESS,
        Err(error) => match error.fatal {
            Some(Fatal::Exit(status)) => ExitCode::from(status as u8),
            _ => {
                eprintln!("{}", error.error_info());
                ExitCode::FAILURE
            }
        },
    }
}
