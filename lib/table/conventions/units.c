#include "table/conventions/units.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/string/word_list.h"
#include "table/conventions/unit_parser.h"

typedef struct {
    const char *unit, *spellings;
} spelling;

/* The usual spectral units, with what they are taken for, in either case and without blanks, where
 * the standard's reading fails. */
static const spelling SPECTRAL[] = {
    {"Angstrom", "angstrom angstroms angstroem angstroems ang angs a aa 0.1nm 1e-10m \xc3\x85 "
                 "\xe2\x84\xab"},
    {"nm", "nm nanometer nanometers nanometre nanometres"},
    {"um",
     "um micron microns micrometer micrometers micrometre micrometres mum \xc2\xb5m \xce\xbcm"},
    {"mm", "mm millimeter millimeters"},
    {"cm", "cm centimeter centimeters"},
    {"m", "m meter meters metre metres"},
    {"Hz", "hz hertz"},
    {"kHz", "khz kilohertz"},
    {"MHz", "mhz megahertz"},
    {"GHz", "ghz gigahertz"},
    {"THz", "thz"},
    {"eV", "ev"},
    {"keV", "kev"},
    {"cm-1", "cm-1 1/cm cm^-1 /cm"},
    {"m/s", "m/s ms-1"},
    {"km/s", "km/s kms-1 kms"},
};

static double ratio_of(const tf_unit *a, const tf_unit *b)
{
    for (int i = 0; i < TF_DIMENSIONS && !isnan(a->scale + b->scale); i++)
        if (a->power[i] != b->power[i])
            return 0;
    return a->scale / b->scale;
}

double tf_unit_ratio(const char *unit, const char *other)
{
    const tf_unit a = tf_unit_parse(unit), b = tf_unit_parse(other);

    return ratio_of(&a, &b);
}

static bool is_one(double ratio)
{
    return fabs(ratio - 1) < 1e-9; /* scales are products of rounded factors */
}

/* Takes a factor such as 1e-17 or 10^-17 off the start of a unit; 1 if it has none. */
static double take_number(const char **unit)
{
    char *end;
    double number = strtod(*unit, &end);

    if (!isdigit((unsigned char)**unit) || !(number > 0))
        return 1;
    if (number == 10 && (*end == '^' || strncmp(end, "**", 2) == 0)) {
        number = pow(10, strtod(end + strspn(end, "^*("), &end));
        end += *end == ')';
    }
    if (*end != ' ' && *end != '*')
        return 1;
    *unit = end + strspn(end, " *");
    return number;
}

double tf_unit_error_factor(const char *unit, int power, const char *y_unit)
{
    if (*unit && strcmp(unit, y_unit) == 0)
        return 1;

    double factor = take_number(&unit);
    factor /= pow(take_number(&y_unit), power);
    if (power != 1 || !*unit || strcmp(unit, y_unit) != 0) {
        const tf_unit own = tf_unit_parse(unit);
        tf_unit raised = tf_unit_parse(y_unit);

        raised.scale = pow(raised.scale, power);
        for (int i = 0; i < TF_DIMENSIONS; i++)
            raised.power[i] *= power;
        factor *= ratio_of(&own, &raised);
    }
    factor = factor > 0 ? pow(factor, 1.0 / power) : factor;
    return is_one(factor) ? 1 : isinf(factor) ? NAN : factor;
}

/* For units that cannot be parsed: whether they differ by more than case and punctuation. */
static bool letters_differ(const char *a, const char *b)
{
    for (;; a++, b++) {
        while (*a && !isalnum((unsigned char)*a))
            a++;
        while (*b && !isalnum((unsigned char)*b))
            b++;
        if (!*a || tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return *a || *b;
    }
}

bool tf_units_differ(const char *a, const char *b)
{
    if (!*a || !*b || strcmp(a, b) == 0)
        return false;
    const double ratio = tf_unit_ratio(a, b);
    return isnan(ratio) ? letters_differ(a, b) : !is_one(ratio);
}

/* A length above a metre is a distance, and 1/s that is not written in hertz is a rate. */
static const char *quantity_of(const char *unit, const tf_unit *own)
{
    static const struct {
        const char *name, *unit;
    } QUANTITIES[] = {{"Wavelength", "m"},
                      {"Frequency", "Hz"},
                      {"Energy", "J"},
                      {"Wavenumber", "m-1"},
                      {"Velocity", "m/s"}};

    for (size_t i = 0; !isnan(own->scale) && i < sizeof QUANTITIES / sizeof *QUANTITIES; i++) {
        const tf_unit base = tf_unit_parse(QUANTITIES[i].unit);
        const double ratio = ratio_of(own, &base);

        if (ratio > 0 && (i != 0 || ratio <= 1) && (i != 1 || strpbrk(unit, "zZ")))
            return QUANTITIES[i].name;
    }
    return NULL;
}

const char *tf_spectral_unit(const char *unit)
{
    const tf_unit own = tf_unit_parse(unit);
    const bool standard = quantity_of(unit, &own) != NULL;
    char joined[TF_TEXT_SIZE] = "";

    for (size_t i = 0, length = 0; unit[i] && length + 1 < sizeof joined; i++)
        if (unit[i] != ' ')
            joined[length++] = unit[i];
    /* On a spectral axis, A is no ampere and ms-1 is not per millisecond. */
    const bool informal = isnan(own.scale) || tf_word_in("a ms-1", joined);
    for (size_t i = 0; i < sizeof SPECTRAL / sizeof *SPECTRAL; i++)
        if (standard ? is_one(tf_unit_ratio(unit, SPECTRAL[i].unit))
                     : informal && tf_word_in(SPECTRAL[i].spellings, joined))
            return SPECTRAL[i].unit;
    return standard ? unit : NULL;
}

const char *tf_spectral_quantity(const char *unit)
{
    const char *standard = tf_spectral_unit(unit);
    const tf_unit own = tf_unit_parse(standard ? standard : "");

    return standard ? quantity_of(standard, &own) : NULL;
}
