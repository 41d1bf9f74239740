/* The table of parameters against what is frozen or written by hand. */
#include "api/settings.h"
#include "continuum/continuum.h"
#include "support/unit.h"

/* Whether every parameter of the task has the same value in both. */
static void assert_same(const char *task, const tf_settings *a, const tf_settings *b)
{
    for (const tf_setting *which = NULL; (which = tf_setting_next(task, which));) {
        tf_word word[2];
        const tf_parameter u = tf_settings_get(a, which, word);
        const tf_parameter v = tf_settings_get(b, which, word + 1);

        if (u.number != v.number && !(isnan(u.number) && isnan(v.number)))
            fail_msg("%s is %g in the table, and %g in C", u.name, u.number, v.number);
    }
}

static void the_defaults_are_those_of_the_structs(void **state)
{
    tf_settings table, structs;

    (void)state;
    assert_int_equal(tf_settings_take("trendfilt", TF_BY_TASK, NULL, &table, NULL), TF_OK);
    structs = table;
    structs.fit = tf_options_default();
    structs.continuum = tf_continuum_options_default();
    assert_same("trendfilt", &table, &structs);
    assert_same("tfcontinuum", &table, &structs);
    tf_settings_free(&table);
}

static void choices_are_in_the_order_of_their_enums(void **state)
{
    const tf_parameter last[] = {{"select", .text = "cv"},       {"loss", .text = "wmae"},
                                 {"rule", .text = "1se"},        {"bootstrap", .text = "none"},
                                 {"solver", .text = "admm"},     {"penalty", .text = "adaptive"},
                                 {"noise", .text = "poisson"},   {"features", .text = "both"},
                                 {"kind", .text = "lightcurve"}, {"extremum", .text = "minimum"},
                                 {"medium", .text = "vacuum"},   {0}};
    tf_settings s;

    (void)state;
    assert_int_equal(tf_settings_read("tfds9", TF_BY_TASK, last, &s, NULL), TF_OK);
    assert_true(s.fit.select == TF_SELECT_CV && s.fit.loss == TF_LOSS_WMAE &&
                s.fit.rule == TF_RULE_1SE && s.fit.bootstrap == TF_BOOTSTRAP_NONE &&
                s.fit.solver == TF_SOLVER_ADMM && s.fit.penalty == TF_PENALTY_ADAPTIVE &&
                s.fit.noise == TF_FAMILY_POISSON && s.continuum.features == TF_FEATURES_BOTH &&
                s.continuum.kind == TF_CONTINUUM_LIGHT_CURVE &&
                s.measure.extremum == TF_EXTREMUM_MINIMUM && s.medium == TF_MEDIUM_VACUUM);
    tf_settings_free(&s);
}

/* Release 1.1.0 took these from a program, though the tasks never have. */
static void the_library_keeps_its_wider_values(void **state)
{
    const tf_parameter wide[] = {
        {"cvblock", 0, NULL}, {"blocklength", 0, NULL}, {"gamma", INFINITY, NULL}, {0}};
    tf_settings s;

    (void)state;
    assert_int_equal(tf_settings_take("trendfilt", TF_BY_LIBRARY, wide, &s, NULL), TF_OK);
    assert_true(s.fit.cvblock == 0 && isinf(s.fit.gamma));
    tf_settings_free(&s);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_defaults_are_those_of_the_structs),
                                       cmocka_unit_test(choices_are_in_the_order_of_their_enums),
                                       cmocka_unit_test(the_library_keeps_its_wider_values)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
