# Writes the module _keywords, or with wanted=pyi its stubs. The Python sources follow the table:
# a task is included if a function is marked "@keywords.TASK", whose first arguments are taken over.

FILENAME ~ /\.py$/ {
    if (marked != "") text = text $0
    if (match($0, /^ *@keywords\./)) {
        marked = substr($0, RLENGTH + 1)
        text = ""
    } else if (marked != "" && sub(/\*\*parameters.*/, "", text)) {
        sub(/^[^(]*\((self, )?/, "", text)
        gsub(/ +/, " ", text)
        if (!(marked in leading)) tasks[++ntasks] = marked
        leading[marked] = text
        marked = ""
    }
}

function is_taken(i, task) { return P[i, "task"] == task && P[i, "by"] != "task" }

function default_of(i,    value) {
    value = P[i, "default"]
    if (P[i, "type"] ~ /text|choice/) return "\"" value "\""
    return value == "INDEF" ? "None" : value == "yes" ? "True" : value == "no" ? "False" : value
}

function type_of(i,    type) {
    type = P[i, "type"]
    if (P[i, "unit"] || type == "text") return "Any"
    if (takes_indef(i)) return "Union[float, str, None]"
    return "Optional[" (type == "choice" ? "str" : type == "flag" ? "bool" : \
        type == "real" ? "float" : "int") "]"
}

function write_module(task,    i) {
    print task " = Keywords("
    for (i = 1; i <= count; i++)
        if (is_taken(i, task))
            printf "    Keyword(\"%s\", %s, \"%s\", \"%s\", \"%s\", \"%s\"),\n", P[i, "name"],
                default_of(i), P[i, "prompt"], choices(i), P[i, "unit"], P[i, "by"]
    print ")"
}

function write_stub(task,    i) {
    printf "class _%s_call(Generic[_R]):\n    def __call__(\n        self, %s*,\n", task, leading[task]
    for (i = 1; i <= count; i++)
        if (is_taken(i, task) && !index(" " leading[task], " " P[i, "name"] ":"))
            printf "        %s: %s = %s,\n", P[i, "name"], type_of(i), default_of(i)
    printf "    ) -> _R: ...\nclass _%s(Keywords):\n", task
    printf "    def __call__(self, function: Callable[..., _R]) -> _%s_call[_R]: ...\n", task
    printf "%s: _%s\n", task, task
}

END {
    print "# Made from the table of parameters."
    if (wanted == "pyi") print "from typing import Any, Callable, Generic, Optional, TypeVar, Union"
    print "from ._signature import Keyword, Keywords"
    if (wanted == "pyi") print "_R = TypeVar(\"_R\")"
    for (t = 1; t <= ntasks; t++) {
        if (wanted == "pyi") write_stub(tasks[t])
        else write_module(tasks[t])
    }
}
