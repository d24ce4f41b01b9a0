# In Jim's dialect: cleans up after an error, and passes it on with its first trace.
proc parse {text} {
    error "cannot parse \"$text\""
}
proc load-settings {text} {
    if {[catch {parse $text} message options]} {
        puts "cleaning up"
        return {*}$options $message
    }
}
catch {load-settings ???} message options
lassign [dict get $options -errorinfo] procedure file line
puts "$message, in $procedure at line $line"
