# Writes the .par file of the task `wanted`.

function write_parameter(i,    type, value, high) {
    type = P[i, "type"] == "flag" ? "b" : P[i, "type"] ~ /text|choice/ ? "s" : substr(P[i, "type"], 1, 1)
    value = P[i, "type"] == "result" ? "INDEF" : P[i, "default"]
    high = limit(i, 2)
    printf "%s,%s,%s,%s,%s,%s,\"%s\"\n", P[i, "name"], type, P[i, "positional"] ? "a" : "h",
        value == "-" ? "" : type == "s" ? "\"" value "\"" : value,
        choices(i) ? "\"" choices(i) "\"" : limit(i, 1), high == "inf" ? "" : high, P[i, "prompt"]
}

END {
    for (i = 1; i <= count; i++)
        if (P[i, "task"] == wanted && P[i, "common"]) common = common " " P[i, "name"]
    print "# Most runs need:" common
    for (i = 1; i <= count; i++) {
        if (P[i, "task"] != wanted || P[i, "by"] == "library") continue
        if (P[i, "type"] == "comment") print P[i, "prompt"]
        else write_parameter(i)
    }
    print "mode,s,h,\"ql\",,,"
}
