# Creates, configures, calls and destroys snit objects.
package require snit
snit::type counter {
    option -step -default 1
    variable count 0
    method bump {} {incr count $options(-step)}
}
snit::type meter {
    component inner
    delegate method bump to inner
    delegate option -step to inner
    constructor {args} {
        install inner using counter %AUTO%
        $self configurelist $args
    }
    destructor {$inner destroy}
    method twice {} {$self bump; $self bump}
}
proc main {} {
    for {set i 0} {$i < 800} {incr i} {
        set meter [meter %AUTO% -step $i]
        for {set j 0} {$j < 30} {incr j} {incr sum [$meter twice]}
        incr sum [$meter cget -step]
        $meter destroy
    }
    puts $sum
}
main
