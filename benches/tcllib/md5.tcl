# MD5 in Tcl.
package require md5 2
foreach name [array names md5::accel] {set md5::accel($name) 0}
puts [md5::md5 -hex [string repeat "The quick brown fox. " 15000]]
