#include "table/conventions/unit_parser.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/string/number.h"
#include "base/string/word_list.h"

#define PI 3.14159265358979323846
#define ELECTRON_VOLT 1.6021765e-19

static const char BASES[] = "m kg s A K deg sr mag count pixel bin beam voxel";
static const char PREFIXES[] = "yzafpnumcdhkMGTPEZY";
static const double MULTIPLES[] = {1e-24, 1e-21, 1e-18, 1e-15, 1e-12, 1e-9, 1e-6, 1e-3, 1e-2, 1e-1,
                                   1e2,   1e3,   1e6,   1e9,   1e12,  1e15, 1e18, 1e21, 1e24};

/* The sizes are wcslib's (wcsulex.l), and so are the spellings in capitals (wcsutrn.l), by which S,
 * H and D are times. The first spelling takes a prefix if `prefixed` is set. */
static const struct {
    const char *spellings;
    bool prefixed;
    double scale;
    const char *bases;
} UNITS[] = {
    {"m M meter meters metre metres METER METERS METRE METRES", true, 1, "m"},
    {"KM", false, 1e3, "m"},
    {"Angstrom angstrom Angstroms angstroms ANGSTROM ANGSTROMS", false, 1e-10, "m"},
    {"AU", false, 1.49598e11, "m"},
    {"pc", true, 3.0857e16, "m"},
    {"solRad", false, 6.9599e8, "m"},
    {"g", true, 1e-3, "kg"},
    {"solMass", false, 1.9891e30, "kg"},
    {"s S", true, 1, "s"},
    {"min", false, 60, "s"},
    {"h H", false, 3600, "s"},
    {"d D", false, 86400, "s"},
    {"yr year years YR YEAR YEARS", true, 31557600, "s"},
    {"a", true, 31557600, "s"},
    {"Hz hz HZ", true, 1, "s-1"},
    {"KHZ", false, 1e3, "s-1"},
    {"MHZ", false, 1e6, "s-1"},
    {"GHZ", false, 1e9, "s-1"},
    {"J", true, 1, "kg m2 s-2"},
    {"erg", false, 1e-7, "kg m2 s-2"},
    {"eV", true, ELECTRON_VOLT, "kg m2 s-2"},
    {"Ry", false, 13.605692 * ELECTRON_VOLT, "kg m2 s-2"},
    {"W", true, 1, "kg m2 s-3"},
    {"solLum", false, 3.8268e26, "kg m2 s-3"},
    {"Jy JY", true, 1e-26, "kg s-2"},
    {"R", true, 1e10 / (4 * PI), "m-2 s-1 sr-1"},
    {"V volt volts Volt Volts VOLT VOLTS", true, 1, "kg m2 s-3 A-1"},
    {"T", true, 1, "kg s-2 A-1"},
    {"G", true, 1e-4, "kg s-2 A-1"},
    {"A", true, 1, "A"},
    {"K kelvin kelvins Kelvin Kelvins KELVIN KELVINS", true, 1, "K"},
    {"deg degree degrees DEG DEGREE DEGREES", false, 1, "deg"},
    {"arcmin arcmins ARCMIN ARCMINS", false, 1.0 / 60, "deg"},
    {"arcsec arcsecs ARCSEC ARCSECS", false, 1.0 / 3600, "deg"},
    {"mas", false, 1 / 3600e3, "deg"},
    {"rad radian radians RAD RADIAN RADIANS", true, 180 / PI, "deg"},
    {"sr", true, 1, "sr"},
    {"mag", true, 1, "mag"},
    {"count adu photon ph", false, 1, "count"},
    {"pixel pix pixels PIXEL PIXELS", false, 1, "pixel"},
    {"bin chan", false, 1, "bin"},
    {"beam BEAM", false, 1, "beam"},
    {"voxel", false, 1, "voxel"},
};

/* Words that are known in either case, each after its symbol. */
static const char *const WORDS[][2] = {
    {"count", "count counts ct cts cnt cnts"},
    {"s", "sec secs second seconds"},
    {"ms", "msec millisecond milliseconds"},
    {"ks", "ksec"},
    {"min", "min mins minute minutes"},
    {"h", "hr hrs hour hours"},
    {"d", "day days"},
    {"mag", "mag mags magnitude magnitudes"},
    {"mmag", "mmags millimag millimags"},
};

static const tf_unit INVALID = {.scale = NAN};

static tf_unit of_entry(size_t entry, double multiple)
{
    tf_unit unit = {.scale = multiple * UNITS[entry].scale};
    char word[TF_TEXT_SIZE];

    for (const char *rest = UNITS[entry].bases; (rest = tf_word_next(rest, word));) {
        char *digits = word + strcspn(word, "-123");
        double power;

        power = tf_number_scan(digits, &power) ? power : 1;
        *digits = '\0';
        unit.power[tf_word_rank(BASES, word)] = power;
    }
    return unit;
}

static tf_unit of_word(const char *word)
{
    for (size_t i = 0; i < sizeof WORDS / sizeof *WORDS; i++)
        word = tf_word_in(WORDS[i][1], word) ? WORDS[i][0] : word;

    const char *prefix = *word ? strchr(PREFIXES, *word) : NULL;
    char own[TF_TEXT_SIZE];
    tf_unit unit = INVALID;
    for (size_t i = 0; i < sizeof UNITS / sizeof *UNITS; i++) {
        if (prefix && UNITS[i].prefixed &&
            strcmp(tf_word_at(UNITS[i].spellings, 0).text, word + 1) == 0)
            unit = of_entry(i, MULTIPLES[prefix - PREFIXES]);
        for (const char *rest = UNITS[i].spellings; (rest = tf_word_next(rest, own));)
            if (strcmp(own, word) == 0)
                return of_entry(i, 1);
    }
    return unit;
}

static bool take(const char **at, const char *words)
{
    *at += strspn(*at, " ");
    return tf_word_skip(at, words);
}

static bool take_integer(const char **at, double *value)
{
    const char *rest = *at + strspn(*at, " ");
    const double sign = *rest == '-' ? -1 : 1;
    int64_t digits;

    tf_word_skip(&rest, "+ -");
    if (!tf_number_scan_integer(&rest, &digits))
        return false;
    *value = sign * (double)digits;
    *at = rest;
    return true;
}

/* As in m2, m^-2, m**(3/2) and m(1.5). 1 if there is none, and NaN if it is malformed. */
static double take_power(const char **at)
{
    const bool marked = take(at, "** ^");
    const char *rest = *at;
    double power, divisor = 1;

    if (take_integer(at, &power))
        return power;
    const size_t length = take(&rest, "(") ? tf_number_scan(rest += strspn(rest, " "), &power) : 0;
    rest += length;
    if (length == 0 || (take(&rest, "/") && !take_integer(&rest, &divisor)) || !take(&rest, ")"))
        return marked ? NAN : 1;
    *at = rest;
    return power / divisor;
}

static tf_unit take_product(const char **at);

/* NOLINTNEXTLINE(misc-no-recursion): a unit is short. */
static tf_unit take_factor(const char **at, bool first, double *power)
{
    char word[TF_TEXT_SIZE] = "";

    *power *= take(at, "sqrt") ? 0.5 : 1;
    if (take(at, "(")) {
        const tf_unit inner = take_product(at);

        return take(at, ")") ? inner : INVALID;
    }
    if (first && take(at, "10"))
        return isdigit((unsigned char)**at) ? INVALID : (tf_unit){.scale = 10};
    for (size_t length = 0; isalpha((unsigned char)**at); ++*at)
        word[length++] = **at;
    return of_word(word);
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static tf_unit take_product(const char **at)
{
    tf_unit product = {.scale = 1};
    bool first = true;

    do {
        double power = take(at, first ? "/ 1/" : "/") ? -1 : 1;

        if (!first && power > 0)
            take(at, "* .");
        const tf_unit factor = take_factor(at, first && power > 0, &power);
        power *= take_power(at);
        if (isnan(factor.scale + power))
            return INVALID;
        product.scale *= pow(factor.scale, power);
        for (int i = 0; i < TF_DIMENSIONS; i++)
            product.power[i] += power * factor.power[i];
        *at += strspn(*at, " ");
        first = false;
    } while (**at && !strchr(")]", **at));
    return product;
}

tf_unit tf_unit_parse(const char *text)
{
    if (strlen(text) > TF_LONGEST_UNIT)
        return INVALID;

    const bool bracket = take(&text, "[");
    const tf_unit unit = take_product(&text);
    return *text == (bracket ? ']' : '\0') && unit.scale > 0 ? unit : INVALID;
}
