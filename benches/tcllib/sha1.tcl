# SHA-1 in Tcl.
package require sha1 2
foreach name [array names sha1::accel] {set sha1::accel($name) 0}
puts [sha1::sha1 -hex [string repeat "The quick brown fox. " 15000]]
