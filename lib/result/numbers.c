#include "result/numbers.h"

#include <stdlib.h>
#include <string.h>

#include "read/span.h"

tf_status tf_numbers_add(tf_numbers *numbers, const char *text, size_t most, tf_error *err)
{
    static const char separators[] = ", \t\r\n";

    for (text += strspn(text, separators); most > 0 && *text && *text != '#'; most--) {
        char *end;
        const double x = strtod(text, &end);
        if (end == text || (*end && *end != '#' && !strchr(separators, *end)))
            return tf_error_set(err, TF_EARG, "\"%.*s\" is not a number",
                                (int)strcspn(text, separators), text);

        double *value = tf_grow(numbers->value, numbers->count, sizeof *value);
        if (!value)
            return tf_error_set(err, TF_ENOMEM, "no memory for the numbers");
        numbers->value = value;
        value[numbers->count++] = x;
        text = end + strspn(end, separators);
    }
    return TF_OK;
}
