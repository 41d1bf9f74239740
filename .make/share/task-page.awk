# Writes a task's manual page from its .par file and then its IRAF help page.

function limits() {
    if (par["type"] == "b") return ""
    if (par["choices"] != "") return par["choices"]
    if (par["min"] != "" && par["max"] != "") return par["min"] " to " par["max"]
    return par["min"] != "" ? "at least " par["min"] : par["max"] != "" ? "at most " par["max"] : ""
}

function option(name, text) {
    print ".TP\n.B " roff(name) "\n" text
}

function shell_sections() {
    print ".SH OPTIONS"
    print "Names and choices may be abbreviated. Quote wildcards and brackets."
    print "\\fIflag\\fB+\\fR and \\fIflag\\fB\\-\\fR mean yes and no."
    option("parfile=FILE", "Take the defaults from FILE; otherwise the folders in PFILES are searched.")
    option("--par", "Print the parameters as such a file, and do nothing else.")
    option("--learn", "After a successful run, save the hidden parameters and the results in it.")
    option("--help, --version", "Print a list of the parameters, or the version.")
    print ".SH EXIT STATUS\n0 when done, 1 after a failure, and 2 for wrong parameters."
}

function start_section() {
    if ($0 == "EXAMPLES") shell_sections()
    print ".SH " ($0 == "USAGE" ? "SYNOPSIS" : $0)
    if ($0 == "EXAMPLES")
        print "A line after cl> is for IRAF. If it runs " task ", it works in a shell too,\n" \
            "with its wildcards in quotes.\n.PP"
    section = $0
}

function start_item(    name) {
    name = $2
    sub(/^\.ls +[^ ]+/, "")
    print ".TP\n\\fB" name "\\fR" roff($0) (takes[name] == "" ? "" : "  [" takes[name] "]")
    in_item = 1
}

is_input {
    takes[par["name"]] = limits()
    if (par["mode"] !~ /h/)
        positional = positional sprintf(par["required"] ? " %s" : " [%s]", "\\fI" par["name"] "\\fR")
}
FILENAME ~ /\.par$/ || /^\.endhelp/ { next }
/^\.help / { start_page(task = $2); next }
/^\.ih$/ { getline; start_section(); next }
/^\.ls / { start_item(); next }
/^\.le$/ { in_item = 0; next }
/^\.nf$/ { print ".EX"; verbatim = 1; next }
/^\.fi$/ { print ".EE"; verbatim = 0; next }
!NF && !verbatim { print in_item ? ".IP" : ".PP"; next }
verbatim { sub(/>>> /, "    ") }
section == "NAME" { sub(/ -- /, " - ") }
section == "USAGE" {
    print "\\fB" task "\\fR" positional " [\\fIname\\fB=\\fIvalue\\fR ...]"
    print "[\\fIflag\\fB+\\fR | \\fIflag\\fB\\-\\fR ...]"
    next
}
section == "SEE ALSO" { gsub(/[a-z0-9]+/, "\\fB&\\fR(1)") }
{ print roff($0) }
