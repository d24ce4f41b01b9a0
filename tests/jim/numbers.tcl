# Integers of 64 bits, doubles of 12 digits, and Jim's expressions.
check a-leading-zero-is-decimal {set n 010; list [expr {$n + 1}] [expr 089] [incr n] [expr {0d17 + 0o17}]} {11 89 11 32}
check integers-wrap {
    set most 9223372036854775807
    list [expr {$most + 1}] [expr {-$most - 2}] [expr {3037000500 * 3037000500}] [expr {3**41}] [expr {2**64}]
} {-9223372036854775808 9223372036854775807 -9223372036709301616 -420491770248316829 0}
check long-literals-wrap {list [expr {0xffffffffffffffff}] [expr {9223372036854775808}]} {-1 -9223372036854775808}
check shifts-and-rotations {list [expr {1 << 63}] [expr {1 <<< 33}] [expr {1 >>> 1}]} {-9223372036854775808 8589934592 -9223372036854775808}
check doubles-show-twelve-digits {
    list [expr {1/3.0}] [expr {0.1 + 0.2}] [expr {1e11}] [expr {1e12}] [expr {1e-5}]
} {0.333333333333 0.3 100000000000.0 1e+12 1e-05}
check a-double-keeps-its-precision {set x [expr {1/3.0}]; list [expr {$x * 3}] [expr $x*3]} {1.0 0.999999999999}
check a-literal-keeps-its-digits {set pi 3.14159265358979; set pi} 3.14159265358979
check only-bare-numbers-lose-their-spelling {
    set x 0x10
    list [expr {$x}] [expr {"1.50"}] [expr {0x10}] [expr {1.50}] [expr {0x10 eq 16}]
} {0x10 1.50 16 1.5 1}
check equality-binds-tighter-than-eq {expr {1 eq 2 == 2}} 1
check expressions-have-comments {expr {1 + # one
    2}} 3
check dollar-parentheses-evaluate {set a(k) 2; list $(1 + $a(k)) "<$((1 + 2) * 3)>" [subst {$(2 ** 3)}]} {3 <9> 8}
check dollar-parentheses-do-not-nest {catch {set x $(1 + $(2))}} 1
check indices-are-expressions {set i 1; list [lindex {a b c d} $i*2+1] [string range abcde 2/2 end-3+1]} {d bc}
check counts-are-expressions {set n 1; list [incr n 2*3] [string repeat a 1+1] [lrepeat 4/2 x] [range 2*2]} {7 aa {x x} {0 1 2 3}}
check unsigned-formats {format {%u %llx} -1 -1} {18446744073709551615 ffffffffffffffff}
check scan-reads-no-octal {scan {010 0x10} {%i %i}} {10 16}
check rand-stays-in-range {lsort -unique [lmap i [range 200] {rand 3 5}]} {3 4}
check-error division-by-zero {expr {1 / 0}} {Division by zero}
check-error booleans-are-lower-case {if {"True"} {}} {expected boolean but got "True"}
check-error operands-must-be-numbers {expr {"a" + 1}} {expected floating-point number but got "a"}
check-error expr-takes-one-argument {expr 1 + 2} {wrong # args: should be "expr expression"}
check-error an-index-substitutes-nothing {lindex {a b} {[exit]}} {bad index "[exit]": must be intexpr or end?[+-]intexpr?}

only-rachis {
    check math-functions {list [expr {pow(2, 3)}] [expr {sqrt(-1)}] [expr {hypot(3, 4)}]} {8 NaN 5.0}
    check the-least-integer-divides {set least $(1 << 63); list $($least / -1) $($least % -1)} {-9223372036854775808 0}
}
