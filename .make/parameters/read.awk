# Reads par/parameters.txt, which describes its own format, for the scripts beside this one.
# Entry i of `count` is P[i, "task"], P[i, "name"] and so on; `order` ranks its definition.
BEGIN {
    nkeys = split("name type default limits prompt positional common by field card indef unit " \
        "order", key)
    for (k = 1; k <= nkeys; k++) is_key[key[k]] = 1
}

function refuse(reason) {
    printf "%s, before line %d: %s\n", FILENAME, FNR, reason >"/dev/stderr"
    exit failed = 1
}

function split_words(text, word,    n) {
    while (match(text, /([^ "]|"[^"]*")+/)) {
        word[++n] = substr(text, RSTART, RLENGTH)
        text = substr(text, RSTART + RLENGTH)
        gsub(/"/, "", word[n])
    }
    return n
}

function add(name, type) {
    if (name != "" && seen[task, name]++) refuse(task " has " name " twice")
    P[++count, "task"] = task
    P[count, "name"] = name
    P[count, "type"] = type
    P[count, "order"] = count
    if (!(name in defined)) defined[name] = count
}

function set_attributes(word, from, n,    name) {
    for (; from <= n; from++) {
        name = word[from]
        if (!sub(/=.*/, "", name)) word[from] = name "=yes"
        if (!(name in is_key)) refuse("there is no attribute " name)
        P[count, name] = substr(word[from], length(name) + 2)
    }
}

function take_over(word, n,    names, j, k) {
    for (names = 1; names < n && word[names + 1] in defined; names++) {}
    for (j = 2; j <= names; j++) {
        add(word[j])
        for (k = 2; k <= nkeys; k++) P[count, key[k]] = P[defined[word[j]], key[k]]
        set_attributes(word, names + 1, n)
    }
    if (names == 1) refuse(word[2] " is not defined")
}

function end_entry(    word, n, k) {
    n = split_words(pending, word)
    pending = ""
    if (word[1] == "use") {
        take_over(word, n)
    } else if (word[1] == "result") {
        add(word[2], "result")
        P[count, "prompt"] = "Result: " word[3]
        P[count, "by"] = "task"
    } else if (n > 0) {
        if (n < 5 || word[2] !~ /^(text|choice|flag|int|real)$/) refuse(word[1] " is malformed")
        add(word[1], word[2])
        for (k = 3; k <= 5; k++) P[count, key[k]] = word[k]
        set_attributes(word, 6, n)
    }
}

# Limit 1 is the least and 2 the greatest; "" if there is none.
function limit(i, which,    ends) {
    return split(P[i, "limits"], ends, ":") == 2 ? ends[which] : ""
}

function choices(i) { return P[i, "limits"] ~ /\|/ ? P[i, "limits"] : "" }

function takes_indef(i) { return P[i, "indef"] || (P[i, "default"] P[i, "prompt"]) ~ /INDEF/ }

FILENAME ~ /\.txt$/ {
    if (!/^ /) end_entry()
    if (/^\[/) {
        task = substr($0, 2, length($0) - 2)
    } else if (/^## /) {
        add("", "comment")
        P[count, "prompt"] = substr($0, 2)
        P[count, "by"] = "task"
    } else if (!/^#/) {
        pending = pending " " $0
    }
}

END {
    if (failed) exit 1
    end_entry()
}
