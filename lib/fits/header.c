#include "fits/header.h"

#include <math.h>
#include <string.h>

bool tf_header_starts(const char *bytes, size_t count)
{
    return count > 0 && (memcmp(bytes, "XTENSION", count < 8 ? count : 8) == 0 ||
                         (count > 8 && memcmp(bytes, "SIMPLE  =", 9) == 0));
}

double tf_header_data_bytes(const tf_header *header)
{
    const double naxes = tf_header_number(header, "NAXIS", 0);
    const bool extension = tf_header_card(header, "XTENSION");
    const bool groups = !extension && tf_header_equals(header, "GROUPS", "T");
    double elements = naxes > 0;

    for (int a = 1; a <= naxes && a < 1000; a++) {
        const double length = tf_header_number(header, tf_key("NAXIS%d", a).text, 0);
        elements *= groups && a == 1 && length == 0 ? 1 : length;
    }
    if (extension || groups)
        elements = (elements + tf_header_number(header, "PCOUNT", 0)) *
                   tf_header_number(header, "GCOUNT", 1);
    return fabs(tf_header_number(header, "BITPIX", 8)) / 8 * elements;
}
