# Writes the parts of lib/api/settings.h and settings.c that `wanted` names: the fields of
# tf_settings that the parameters bring, or the entries of their table.

function has_field(i) { return P[i, "task"] != "shared" && (P[i, "by"] != "task" || P[i, "field"]) }

function field(i) { return P[i, "field"] ? P[i, "field"] : P[i, "name"] }

function write_field(i,    type) {
    type = P[i, "type"]
    type = type == "text" ? "const char *" : type == "real" ? "double " : type == "flag" ? "bool " : "int "
    if (field(i) !~ /\./ && !declared[type field(i)]++) print type field(i) ";"
}

function write_entry(i,    value, words, usual) {
    value = P[i, "default"]
    words = choices(i)
    gsub(/\|/, " ", words)
    if (P[i, "type"] ~ /text|choice/) usual = "0, \"" value "\""
    else usual = (value == "INDEF" ? "NAN" : value == "yes" ? 1 : value == "no" ? 0 : value) ", NULL"
    printf "{\"%s\", {\"%s\", %s}, TF_SETTING_%s, TF_BY_%s, %s, %s, %d, \"%s\", \"%s\", AT(%s)},\n",
        P[i, "task"], P[i, "name"], usual, toupper(P[i, "type"]),
        P[i, "by"] ? toupper(P[i, "by"]) : "LIBRARY", bound(i, 1), bound(i, 2), takes_indef(i),
        words, P[i, "card"], field(i)
}

function bound(i, which,    most) {
    if (limit(i, which) != "") return limit(i, which) == "inf" ? "INFINITY" : limit(i, which)
    most = P[i, "type"] == "real" ? "DBL_MAX" : P[i, "type"] == "flag" ? 1 : "INT_MAX"
    return which == 2 ? most : P[i, "type"] == "real" ? "-DBL_MAX" : 0
}

END {
    for (order = 1; order <= count; order++)
        for (i = order; i <= count; i++)
            if (P[i, "order"] == order && has_field(i)) {
                if (wanted == "fields") write_field(i)
                else write_entry(i)
            }
}
