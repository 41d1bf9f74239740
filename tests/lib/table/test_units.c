/* The library's parser of units, against wcslib's. */
#include "support/unit.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <wcsunits.h>

#include "base/string/word_list.h"
#include "table/conventions/units.h"

static const char UNITS[] =
    "m M km KM nm um cm Angstrom angstrom AU pc Mpc solRad g kg solMass s S ms ks min h H d D yr "
    "Myr a Hz mHz MHz MHZ GHZ hz J erg eV keV Ry W mW solLum Jy JY mJy uJy R kR T G K mK deg "
    "arcmin arcsec mas rad mrad sr mag mmag count ct adu photon pix pixel chan bin beam voxel "
    "kerg electron e- ppm Flux KM/S";
static const char *const FORMS[] = {
    "%s",         "%s/s",          "/%s",       "1/%s",     "%s s-1",   "%s.s**-1", "%s*s^-1",
    "%s / (s m)", "%s2",           "%s**(3/2)", "%s^(0.5)", "sqrt(%s)", "[%s]",     "10**-17 %s",
    "10^(3) %s",  "10-3 %s/cm2/s", "(%s/s)2",   "%s (m)",   "%s/",      "%s//s",    "%s**",
    "(%s",        "1e-17 %s",      "log(%s)",   "*%s",      "100 %s",   "%s/s/",    " %s  s "};

static double ratio_by_wcslib(char *unit, char *other)
{
    double scale[2], power[2][WCSUNITS_NTYPE];

    for (int i = 0, function; i < 2; i++)
        if (wcsutrn(7, i ? other : unit) == UNITSERR_PARSER_ERROR ||
            wcsulex(i ? other : unit, &function, &scale[i], power[i]) != 0 || function != 0)
            return NAN;
    for (int i = 0; i < WCSUNITS_NTYPE; i++)
        if (power[0][i] != power[1][i])
            return 0;
    return scale[0] / scale[1];
}

static void compare(const char *form, const char *word, const char *base)
{
    char unit[2 * TF_TEXT_SIZE], other[2 * TF_TEXT_SIZE];

    snprintf(unit, sizeof unit, form, word);
    snprintf(other, sizeof other, form, base);

    const double got = tf_unit_ratio(unit, other), wanted = ratio_by_wcslib(unit, other);
    if (got != wanted && !(isnan(got) && isnan(wanted)))
        fail_msg("%s over %s is %.17g, not %.17g", unit, other, got, wanted);
}

static void ratios_are_those_of_wcslib(void **state)
{
    char word[TF_TEXT_SIZE], base[TF_TEXT_SIZE];

    (void)state;
    for (const char *rest = UNITS; (rest = tf_word_next(rest, word));) {
        for (const char *more = UNITS; (more = tf_word_next(more, base));)
            compare("%s", word, base);
        for (size_t i = 0; i < sizeof FORMS / sizeof *FORMS; i++) {
            compare(FORMS[i], word, "m");
            compare(FORMS[i], word, "s");
        }
    }
}

static void products_are_reduced_to_their_dimensions(void **state)
{
    (void)state;
    assert_true(fabs(tf_unit_ratio("erg s-1 cm-2 Hz-1", "Jy") / 1e23 - 1) < 1e-14);
    assert_true(fabs(tf_unit_ratio("10**-3 W/m2", "erg/s/cm**2") - 1) < 1e-14);
    assert_true(tf_unit_ratio("Counts / Second", "count/ks") == 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(ratios_are_those_of_wcslib),
                                       cmocka_unit_test(products_are_reduced_to_their_dimensions)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
