# A tree of named nodes, each with a dict of attributes.
class tree {attributes {root {}} parents {root {}} offspring {root {}} made 0}

tree method set {node key value} {
    dict get $parents $node
    dict set attributes $node $key $value
    return $value
}

tree method lappend {node key args} {
    set items [dict getdef [dict get $attributes $node] $key {}]
    $self set $node $key [lappend items {*}$args]
}

tree method keyexists {node key} {dict exists [dict get $attributes $node] $key}
tree method get {node key} {dict get $attributes $node $key}
tree method getall {node} {dict get $attributes $node}
tree method parent {node} {dict get $parents $node}
tree method children {node} {dict get $offspring $node}
tree method numchildren {node} {llength [dict get $offspring $node]}

tree method depth {node} {
    for {set depth 0} {[set node [dict get $parents $node]] ne ""} {incr depth} {}
    return $depth
}

tree method next {node} {
    set siblings [dict getdef $offspring [dict get $parents $node] {}]
    lindex $siblings [lsearch $siblings $node]+1
}

tree method insert {node {index end}} {
    dict get $parents $node
    set child node$($made + 1)
    set offspring($node) [linsert $offspring($node) $index $child]
    incr made
    set parents($child) $node
    set offspring($child) {}
    set attributes($child) {}
    return $child
}

tree method delete {node} {
    set parent [dict get $parents $node]
    if {$parent eq ""} {
        error "can't delete root node"
    }
    set offspring($parent) [lsearch -all -inline -not $offspring($parent) $node]
    set doomed [list $node]
    for {set i 0} {$i < [llength $doomed]} {incr i} {
        set node [lindex $doomed $i]
        lappend doomed {*}$offspring($node)
        unset offspring($node) parents($node) attributes($node)
    }
}

# With dfs a node's children come between its entry and its exit. With bfs a node is entered and
# left before the next at its depth, except that the first node is left last.
tree method walk {node type vars code} {
    upvar 2 [lindex $vars 0] action [lindex $vars 1] current
    set steps [list enter $node]
    set first $node
    while {[llength $steps]} {
        lassign [lrange $steps end-1 end] step node
        set steps [lreplace $steps end-1 end]
        if {$step eq "expand"} {
            set children [dict getdef $offspring $node {}]
            foreach child [lreverse $children] {lappend steps expand $child}
            foreach child [lreverse $children] {lappend steps exit $child enter $child}
            continue
        }
        set action $step
        set current $node
        uplevel 2 $code
        if {$step eq "enter" && $type eq "dfs"} {
            lappend steps exit $node
            foreach child [lreverse [dict get $offspring $node]] {lappend steps enter $child}
        } elseif {$step eq "enter" && $node eq $first} {
            lappend steps exit $node expand $node
        }
    }
}

tree method dump {} {
    $self walk root dfs {action node} {
        if {$action eq "enter"} {
            puts "[string repeat "  " [$self depth $node]]$node ([$self getall $node])"
        }
    }
    puts ""
}
