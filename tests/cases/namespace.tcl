# Namespaces, ensembles and child interpreters.

check an-import-follows-a-redefinition {
    namespace eval library {namespace export f; proc f {} {return 1}}
    namespace eval user {namespace import ::library::f; proc p {} f}
    list [user::p] [proc library::f {} {return 2}] [user::p] [namespace origin user::f]
} {1 {} 2 ::library::f}
check a-deleted-namespace-lasts-while-it-runs {
    namespace eval dying {variable v 5; proc p {} {variable v; namespace delete ::dying; list $v [namespace exists ::dying]}}
    dying::p
} {5 0}
check a-full-name-follows-a-namespace-that-is-made-again {
    namespace eval ::outer::inner {variable v 1}
    set name ::outer::inner::v
    list [set $name] [namespace eval ::outer {namespace delete ::outer; info exists ::outer::inner::v}] \
        [namespace eval ::outer::inner {variable v 2}] [set $name]
} {1 0 {} 2}
check namespace-code-remembers-its-namespace {eval [namespace eval wrapped {namespace code {namespace current}}]} ::wrapped
check an-ensemble-accepts-abbreviations {
    namespace eval tool {namespace export *; namespace ensemble create; proc first {a} {return $a}}
    list [tool fir 1] [catch {tool first} m] $m
} {1 1 {wrong # args: should be "tool first a"}}
check an-ensemble-can-be-reconfigured-under-a-running-proc {
    namespace ensemble create -command ::mapped -map {go ::llength}
    apply {{} {list [mapped go {a b}] [namespace ensemble configure ::mapped -map {go ::lreverse}] [mapped go {a b}]}}
} {2 {} {b a}}
check an-ensemble-asks-its-unknown-handler {
    namespace ensemble create -command ::open_ended -unknown {apply {{ensemble word args} {list ::list $word}}}
    open_ended any 1
} {any 1}
check-error an-ensemble-that-calls-itself-is-stopped {
    namespace ensemble create -command ::looping -map {x {::looping x}}
    looping x
} {too many nested evaluations (infinite loop?)}
check operators-are-commands {namespace eval sums {namespace path ::tcl::mathop; list [+ 1 2 3] [** 2 3 2] [< 1 2 2]}} {6 512 0}

check an-alias-runs-in-its-target {
    set child [interp create]
    $child alias outer lappend ::from_child
    $child eval {outer a; outer b}
    interp delete $child
    set ::from_child
} {a b}
check an-aliased-return-ends-at-the-child {interp alias {} back [interp create] return; catch back} 0
check an-alias-shows-its-own-name-in-a-usage {
    proc one x {}
    set child [interp create]
    $child alias short one
    catch {$child eval short} m
    set m
} {wrong # args: should be "short x"}
check-error aliases-cannot-form-a-loop {interp alias {} ping {} pong; interp alias {} pong {} ping} {cannot define or rename alias "pong": would create a loop}
check a-safe-child-cannot-reach-outside {
    set child [interp create -safe]
    lmap script {{open x w} {exec true} {source x} {file delete x} {::tcl::file::delete x} {glob *} exit {set env(HOME)}} {
        catch {$child eval $script}
    }
} {1 1 1 1 1 1 1 1}
check a-hidden-command-can-be-invoked-from-outside {
    set child [interp create]
    $child hide list
    list [catch {$child eval list}] [$child invokehidden list a b]
} {1 {a b}}
check a-hidden-command-passes-a-return-on {
    set child [interp create]
    $child hide return
    catch {$child invokehidden return}
} 2
check a-child-cannot-catch-its-limit {
    set child [interp create -safe]
    interp limit $child commands -value 5000
    list [catch {$child eval {proc p {} {}; while 1 {catch {while 1 p}}}} m] $m
} {1 {command count limit exceeded}}
check a-childs-recursion-limit-counts-its-script {
    [interp create] eval {interp recursionlimit {} 50; proc p {} {incr ::i; p}; catch p message; set i}
} 49

check a-prefix-takes-the-place-of-the-words-before-the-arguments {
    proc ::shown {a b c args} {info level 0}
    namespace ensemble create -command ::prefixed -map {long {::shown 1 2} short ::list}
    interp alias {} ::aliased {} ::prefixed long x
    lmap round {1 2 3} {list [aliased $round] [{*}{prefixed short} $round] [catch {{*}{prefixed long}}]}
} {{{::shown 1 2 x 1} 1 1} {{::shown 1 2 x 2} 2 1} {{::shown 1 2 x 3} 3 1}}
