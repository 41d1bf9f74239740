/* The profiles of parts: their areas, exposures and derivatives. */
#include "find/parts/shape.h"
#include "support/unit.h"

static const struct {
    tf_shape shape;
    double form, kept; /* the second is the share of the area that is inside the extent */
} cases[] = {{TF_SHAPE_LINE, 0, 1},      {TF_SHAPE_LINE, 0.5, 0.968}, {TF_SHAPE_FLARE, 0.305, 1},
             {TF_SHAPE_FLARE, 0.05, 1},  {TF_SHAPE_TRANSIT, 0.15, 1}, {TF_SHAPE_TRANSIT, 0.9, 1},
             {TF_SHAPE_TRANSIT, -0.1, 1}};
enum { CASES = sizeof cases / sizeof *cases };

static tf_part part_of(int k)
{
    tf_part part = tf_part_make(cases[k].shape, -7, 100.3, 4.1, 1);

    part.form = cases[k].form;
    part.formed = true;
    return part;
}

static void the_samples_sum_to_the_area(void **state)
{
    (void)state;
    for (int k = 0; k < CASES; k++) {
        const tf_part part = part_of(k);
        double sum = 0;

        for (int t = 0; t < 300; t++)
            sum += tf_part_at(&part, t);
        assert_near(sum / -7, cases[k].kept, 1e-3);
    }
}

static void an_event_is_its_mean_over_the_exposure(void **state)
{
    (void)state;
    for (int k = 0; k < CASES; k++) {
        const tf_part part = part_of(k);

        for (int t = 95; part.shape != TF_SHAPE_LINE && t < 110; t++) {
            double mean = 0;

            for (int i = 0; i < 1000; i++)
                mean += tf_part_instant(&part, t - 0.5 + (i + 0.5) / 1000) / 1000;
            assert_near(tf_part_at(&part, t), mean, 1e-4);
        }
    }
}

static void the_derivatives_are_the_differences(void **state)
{
    (void)state;
    for (int k = 0; k < CASES; k++) {
        const tf_part part = part_of(k);

        for (int i = 98; i <= 102; i++) {
            const double t = i, nudge = 1e-6;
            tf_four got;

            tf_part_derivatives(&part, 1, &t, &got);
            for (int j = 0; j < 4; j++) {
                tf_part moved = part;

                moved.p[j] += nudge;
                assert_near(got.of[j], (tf_part_at(&moved, t) - tf_part_at(&part, t)) / nudge,
                            1e-3);
            }
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_samples_sum_to_the_area),
        cmocka_unit_test(an_event_is_its_mean_over_the_exposure),
        cmocka_unit_test(the_derivatives_are_the_differences),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
