# What the manual pages of tasks and of scripts share.

# Text as roff shows it literally, but for the changes of font that IRAF writes in the same way.
function roff(text,    done, c) {
    for (done = ""; match(text, /[\\'`^~-]/); text = substr(text, RSTART + 1)) {
        c = substr(text, RSTART, 1)
        done = done substr(text, 1, RSTART - 1)
        done = done (substr(text, RSTART, 3) ~ /^\\f[BIR]/ ? c : escape[c])
    }
    return (done text ~ /^\./ ? "\\&" : "") done text
}

# Names of parameters and files must not be hyphenated.
function start_page(name) {
    printf ".TH %s 1 \"\" \"trendfilt %s\"\n.nh\n.ad l\n", toupper(name), version
}

BEGIN {
    escape["\\"] = "\\e"
    escape["-"] = "\\-"
    escape["'"] = "\\(aq"
    escape["`"] = "\\(ga"
    escape["^"] = "\\(ha"
    escape["~"] = "\\(ti"
}
