# In Jim's dialect: gives up on a script after some seconds.
proc within {seconds script} {
    signal handle SIGALRM
    alarm $seconds
    try -signal {
        uplevel 1 $script
    } on signal {names} {
        return -code error "timed out after $seconds s"
    } finally {
        alarm 0
    }
}
puts [within 5 {expr {6 * 7}}]
catch {within 0.1 {while 1 {}}} message
puts $message
