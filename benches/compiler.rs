//! The speed of parsing and of compiling, on the benchmark programs.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use rachis_compiler::syntax::Parser;
use rachis_runtime::list;
use rachis_vm::Interp;
use std::hint::black_box;

/// The bodies of the procs in a few programs, as one script. At the top level they would only be
/// quoted words.
fn script() -> Vec<u8> {
    let programs = concat!(
        include_str!("programs/floats.tcl"),
        include_str!("programs/lists.tcl"),
        include_str!("programs/strings.tcl"),
        include_str!("programs/tables.tcl"),
    );
    let arena = bumpalo::Bump::new();
    let (mut parser, mut bodies) = (Parser::new(&arena, programs.as_bytes(), 0, 0), Vec::new());
    while let Ok(Some(command)) = parser.next_command() {
        if let [first, _, _, body] = command.words
            && first.is("proc")
        {
            // `catch` keeps the code after a `return` reachable.
            bodies.extend_from_slice(b"catch ");
            list::push_element(&mut bodies, body.literal().unwrap_or_default(), false);
            bodies.push(b'\n');
        }
    }
    bodies
}

fn parse_and_compile(criterion: &mut Criterion) {
    let flat = "set_delay -max [expr {$period * 0.5}] -from [get_pins {reg[3]/Q}] -to out\n";
    let mut interp = Interp::new();
    rachis_stdlib::install(&mut interp).expect("the commands install");
    let global = interp.global_namespace();
    for (name, script) in [("programs", script()), ("flat", flat.repeat(200).into_bytes())] {
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Bytes(script.len() as u64));
        group.bench_function("parse", |bencher| {
            let mut arena = bumpalo::Bump::new();
            bencher.iter(|| {
                arena.reset();
                let mut parser = Parser::new(&arena, black_box(&script), 0, 0);
                while let Ok(Some(command)) = parser.next_command() {
                    black_box(command);
                }
            })
        });
        group.bench_function("compile", |bencher| {
            bencher.iter(|| {
                interp.with_compiler(&global, |compiler| compiler.procedure(&[], &[], &script))
            })
        });
    }
}

criterion_group!(benches, parse_and_compile);
criterion_main!(benches);
