# Writes a script's manual page from the script, whose second line starts with its purpose, and
# then from what it prints for --help.

NR == 2 {
    name = FILENAME
    sub(/.*\//, "", name)
    sub(/\..*/, "")
    start_page(name)
    print ".SH NAME\n" roff(name " - " tolower(substr($0, 3, 1)) substr($0, 4))
}
NR == FNR { next }

sub(/^Usage: /, "") { print ".SH SYNOPSIS" }
!described && $1 == name { $1 = "\\fB" name "\\fR"; print roff($0) "\n.br"; next }
!described { print ".SH DESCRIPTION"; described = 1 }
sub(/^Exit status: /, "") { print ".SH EXIT STATUS" }
/^[a-z]+  / { print ".TP\n.B " $1; sub(/^[a-z]+/, "") }
NF { $1 = $1; print roff($0) }

END { print ".SH SEE ALSO\n\\fBtrendfilt\\fR(1)" }
