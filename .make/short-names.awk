# Usage: awk -f short-names.awk FILE FILE
# Copies a .par file for IRAF, with a parameter for each abbreviation that a later name would make
# ambiguous there. Until it is set, it has the value of the parameter that it is short for.
BEGIN { FS = "," }
NR == FNR { type[$1] = $2; next }
/^# In the CL, [a-z]+ is short for [a-z]+$/ {
    split($0, word, " ")
    printf "%s,%s,h,\")%s\",,,\"Short for %s\"\n", word[5], type[word[9]], word[9], word[9]
    next
}
{ print }
