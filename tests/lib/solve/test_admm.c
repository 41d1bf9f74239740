/* ADMM as a cross-check of the exact solver. */
#include "support/fitting.h"
#include "support/unit.h"

static void agrees_with_the_exact_solver(void **state)
{
    design d = design_paper(500, true, 1);

    (void)state;
    for (int k = 0; k <= TF_MAX_DEGREE; k++) {
        tf_options options = quick_options();

        options.degree = k;
        options.gamma = gamma_max_of(&d, k) * pow(0.015, k + 1);

        tf_result exact = must_fit(&d, options);
        options.solver = TF_SOLVER_ADMM;

        tf_result admm = must_fit(&d, options);
        assert_true(admm.converged);
        /* Residuals of 1e-6 leave the fit within a thousandth of the noise. */
        assert_between(design_distance(&d, admm.fit, exact.fit), 0, 1e-3);
        assert_near(admm.df, exact.df, 1);
        tf_result_free(&exact);
        tf_result_free(&admm);
    }
    design_free(&d);
}

/* Few knots on uneven x are its weak point. */
static void says_when_it_has_not_converged(void **state)
{
    design d = design_paper(4000, false, 2);
    tf_options options = quick_options();

    (void)state;
    options.gamma = gamma_max_of(&d, 2) * 0.1;
    options.solver = TF_SOLVER_ADMM;

    tf_result result = must_fit(&d, options);
    assert_false(result.converged);
    assert_true(result.kkt > 1e-6 && warns_of(&result, "has not converged"));
    tf_result_free(&result);
    design_free(&d);
}

static void selects_and_bootstraps(void **state)
{
    design d = design_paper(200, true, 3);
    tf_options options = quick_options();

    (void)state;
    options.degree = 1;
    options.bootstrap = TF_BOOTSTRAP_PARAMETRIC;
    options.nboot = 10;

    tf_result exact = must_fit(&d, options);
    options.solver = TF_SOLVER_ADMM;

    tf_result admm = must_fit(&d, options);
    assert_near(admm.gamma, exact.gamma, 0);
    assert_between(design_distance(&d, admm.upper, exact.upper), 0, 1e-3);
    tf_result_free(&exact);
    tf_result_free(&admm);
    design_free(&d);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_the_exact_solver),
        cmocka_unit_test(says_when_it_has_not_converged),
        cmocka_unit_test(selects_and_bootstraps),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
