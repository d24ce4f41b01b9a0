# Carries a dict through a shell as base64, which needs no quoting.
set settings [dict create owner "Ann's café" pattern {$*"[}]
set packed [binary encode base64 [encoding convertto utf-8 $settings]]
set echoed [exec sh -c "echo $packed"]
dict for {key value} [encoding convertfrom utf-8 [binary decode base64 $echoed]] {
    puts "$key = $value"
}
