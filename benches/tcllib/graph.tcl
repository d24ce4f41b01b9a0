# Builds a struct::graph, walks it and finds shortest paths.
package require struct::graph
package require struct::graph::op
struct::graph::SwitchTo tcl
proc visit {action graph node} {incr ::visited}
proc main {n} {
    struct::graph g
    for {set i 0} {$i < $n} {incr i} {g node insert n$i}
    for {set i 0} {$i < $n} {incr i} {
        foreach step {1 7 31} {
            g arc setweight [g arc insert n$i n[expr {($i * $step + 1) % $n}]] [expr {$i % 9 + $step}]
        }
    }
    g walk n0 -type bfs -command visit
    set distances [struct::graph::op::dijkstra g n0 -outputformat distances]
    puts "$::visited [tcl::mathop::+ {*}[dict values $distances]]"
}
main 1000
