# Reads each line of a .par file into par["name"], par["type"] and so on. Sets is_input if a user
# may give that parameter, which is so unless it is a result or "mode".

function read_parameter(line,    names, count, i) {
    par["required"] = line ~ /^[^,]*,[^,]*,[^,]*,,/
    count = split("name type mode default min max prompt", names)
    for (i = 1; i <= count; i++) {
        if (!match(line, /^"[^"]*"/)) match(line, /^[^,]*/)
        par[names[i]] = substr(line, 1, RLENGTH)
        line = substr(line, RLENGTH + 2)
        gsub(/"/, "", par[names[i]])
    }
    par["choices"] = par["min"] ~ /\|/ ? par["min"] : par["type"] == "b" ? "yes|no" : ""
    return par["name"] != "mode" && par["prompt"] !~ /^Result:/
}

{ is_input = FILENAME ~ /\.par$/ && /^[a-z]/ && read_parameter($0) }
