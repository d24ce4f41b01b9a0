# Decodes URL-encoded text. Each run of escapes is a run of UTF-8 bytes.
proc unescape {run} {
    encoding convertfrom utf-8 [binary decode hex [string map {% {}} $run]]
}
while {[gets stdin line] >= 0} {
    puts [regsub -all -command {(?:%[[:xdigit:]]{2})+} [string map {+ { }} $line] unescape]
}
