/* Which pixels DS9's regions hold. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "ds9/regions.h"

static void pixels_are_counted_as_on_squared_paper(void **state)
{
    static const struct {
        const char *regions;
        int pixels;
    } cases[] = {
        {"image;circle(10,8,2);", 13},
        {"circle(10,8,2);circle(10,8,1);point(3.4,2.6)", 14},
        {"circle(10,8,2);-box(10,8,1,9,0);", 8},
        {"annulus(10,8,1.1,1.5,2);", 8},
        {"box(10,8,4,2,90);", 15},
        {"box(10,8,3,3,5,5,0);", 16},
        {"ellipse(10,8,3,0.5,45);", 5},
        {"polygon(1,1,5,1,1,5);", 15},
        {"polygon(0.5,0.5,3.5,0.5,3.5,1.5,1.5,1.5,1.5,3.5,0.5,3.5);", 5},
    };

    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        tf_regions *regions = NULL;
        tf_interval across, up;
        int pixels = 0;
        assert_int_equal(tf_regions_parse(cases[i].regions, &regions, NULL), TF_OK);
        tf_regions_bound(regions, &across, &up);
        for (int x = 0; x < 20; x++) {
            for (int y = 0; y < 20; y++) {
                bool inside = tf_regions_contain(regions, x, y);
                assert_true(!inside ||
                            (x >= across.low && x <= across.high && y >= up.low && y <= up.high));
                pixels += inside;
            }
        }
        assert_int_equal(pixels, cases[i].pixels);
        free(regions);
    }
}

static void angles_turn_anticlockwise(void **state)
{
    tf_regions *regions = NULL;

    (void)state;
    assert_int_equal(tf_regions_parse("ellipse(0,0,3,0.5,45)", &regions, NULL), TF_OK);
    assert_true(tf_regions_contain(regions, 2, 2) && !tf_regions_contain(regions, 2, -2));
    free(regions);
}

static void what_holds_no_area_is_refused(void **state)
{
    static const char *const cases[] = {"",
                                        "image;",
                                        "-circle(1,1,1)",
                                        "line(1,1,2,2)",
                                        "circle(1,1)",
                                        "circle(1,1,",
                                        "box(1,1,nan,1,0)"};

    (void)state;
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        tf_regions *regions = NULL;
        assert_int_equal(tf_regions_parse(cases[i], &regions, NULL), TF_EDATA);
        assert_null(regions);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pixels_are_counted_as_on_squared_paper),
        cmocka_unit_test(angles_turn_anticlockwise),
        cmocka_unit_test(what_holds_no_area_is_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
