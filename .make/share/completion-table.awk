# Writes the end of the bash completion from the tasks' .par files: a line for each parameter.

FNR == 1 {
    task = FILENAME
    gsub(/.*\/|\.par$/, "", task)
    printf "%s\ncomplete -F _trendfilt_task %s\n_trendfilt_parameters[%s]='", NR == 1 ? "" : "'\n",
        task, task
}

is_input {
    values = par["choices"] != "" ? par["choices"] : par["default"] == "INDEF" ? "INDEF" : ""
    gsub(/\|/, " ", values)
    printf "%s%s %s %s%s", FNR == 1 ? "" : "\n", par["name"], par["type"],
        par["mode"] ~ /h/ ? "named" : "positional", values == "" ? "" : " " values
}

END { print "'" }
