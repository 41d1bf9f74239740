/* Built by the installation test against the installed library: a straight line has 2 df. */
#include <stdio.h>
#include <trendfilt.h>

int main(void)
{
    const double x[] = {0, 1, 2, 3, 4}, y[] = {0, 2, 1, 4, 3};
    const tf_data data = {.n = 5, .x = x, .y = y};
    tf_options options = tf_options_default();
    tf_work *work = NULL;
    tf_result result;
    tf_error err;

    options.degree = 1;
    options.gamma = 1e6;
    options.bootstrap = TF_BOOTSTRAP_NONE;
    if (tf_work_new(&work, &err) || tf_trend_fit(work, &data, &options, &result, &err)) {
        fprintf(stderr, "%s\n", err.text);
        tf_work_free(work);
        return 1;
    }
    printf("%g df, from %.6g to %.6g\n", result.df, result.fit[0], result.fit[4]);
    tf_result_free(&result);
    tf_work_free(work);
    return 0;
}
