//! The speed of running code: dispatch, calls, `regsub` and `format`.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use rachis_runtime::Value;
use rachis_vm::Interp;

const TURNS: u64 = 1000;

/// Each name, what is set up in the proc, and the body of its loop over `i`.
const CASES: &[(&str, &str, &str)] = &[
    ("dispatch/integers", "set x 1", "set x [expr {($x * 31 + $i) % 1000003}]"),
    ("dispatch/doubles", "set x 1.5", "set x [expr {$x * 0.5 + $i}]"),
    ("dispatch/lists", "set l [lrepeat 8 0]", "lset l 3 [expr {[lindex $l 3] + 1}]"),
    ("calls/proc", "", "add $i 1"),
    ("calls/builtin", "", "string compare $i 5"),
    ("calls/lambda", "set f {x {return $x}}", "apply $f $i"),
    ("calls/method", "", "adder add $i 1"),
    ("regsub/groups", "set s {width=120 height=80}", r"regsub -all {(\w+)=(\d+)} $s {\2:\1}"),
    ("regsub/spaces", "set s [string repeat {a  b } 20]", r"regsub -all {\s+} $s { }"),
    ("format/integer", "", "format %06d $i"),
    ("format/record", "set x 2.5", "format {%-8s %5d %8.2f} name $i $x"),
];

const COMMANDS: &str = "
    proc add {a b} {expr {$a + $b}}
    oo::objdefine [oo::object create adder] method add {a b} {expr {$a + $b}}
";

fn run(criterion: &mut Criterion) {
    let mut interp = Interp::new();
    rachis_stdlib::install(&mut interp).expect("the commands install");
    interp.eval(&COMMANDS.into()).expect("the commands are defined");
    let mut group = criterion.benchmark_group("run");
    group.throughput(Throughput::Elements(TURNS));
    for (name, setup, body) in CASES {
        let body = format!("{setup}; for {{set i 0}} {{$i < {TURNS}}} {{incr i}} {{{body}}}");
        let define = ["proc".into(), "case".into(), Value::EMPTY, body.into()];
        interp.call(&define).expect("the proc is defined");
        group.bench_function(*name, |bencher| {
            bencher.iter(|| interp.call(&["case".into()]).expect("the case runs"))
        });
    }
}

criterion_group!(benches, run);
criterion_main!(benches);
