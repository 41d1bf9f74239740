#include "api/orders.h"

#include <math.h>
#include <stdlib.h>

#include "api/fit.h"
#include "api/taken.h"
#include "base/string/c_locale.h"
#include "continuum/orders/orders.h"
#include "table/input.h"

/* No file of echelle orders has more series, and one of fibres or spaxels need not be read twice.
 */
enum { MOST_SERIES = 1000 };

struct tf_orders {
    size_t count;
    char *text[]; /* [count] or NULL */
};

/* Arrays, or else a file. */
typedef struct {
    size_t count;
    const tf_data *given;
    tf_input *input;
    const tf_settings *settings;
} source;

/* The series, as their own fits will see them. One that cannot be an order has no data. */
typedef struct {
    tf_fit *fit;
    tf_data *data;
    tf_continuum_options *continuum;
    double **memory;
    tf_known_trend *known;
} problems;

static tf_status pose(const source *s, size_t k, problems *p, tf_error *err)
{
    tf_fit *fit = &p->fit[k];
    const tf_data *given = s->given ? &s->given[k] : NULL;
    tf_status status = given ? tf_take(given, s->settings, &fit->series, err)
                             : tf_input_read(s->input, k, &fit->series, err);

    fit->settings = *s->settings;
    if (status == TF_OK && !*fit->series.filter)
        status = tf_fit_pose(fit, given, &p->data[k], &p->continuum[k], &p->memory[k], err);
    return status == TF_ENOMEM ? status : TF_OK;
}

/* Whether the first two series are not spectra, or are the same part of one. */
static bool start_rules_out(const problems *p)
{
    tf_interval range[2] = {{INFINITY, -INFINITY}, {INFINITY, -INFINITY}};

    for (int k = 0; k < 2; k++)
        for (size_t i = 0; i < p->data[k].n; i++)
            tf_interval_include(&range[k], p->data[k].x[i]);
    return p->fit->series.x_kind == TF_X_TIME || *p->fit->series.filter ||
           fabs(range[1].low - range[0].low) < 0.01 * (range[0].high - range[0].low);
}

static tf_status write_trends(size_t count, const tf_known_trend *known, tf_orders **orders,
                              tf_error *err)
{
    for (size_t k = 0; k < count; k++) {
        if (known[k].orders == 0)
            continue;
        if (!*orders && !(*orders = calloc(1, sizeof **orders + count * sizeof(char *))))
            return tf_no_memory(err);
        (*orders)->count = count;
        if (!((*orders)->text[k] = tf_known_write(&known[k])))
            return tf_no_memory(err);
    }
    return TF_OK;
}

static tf_status share(const source *s, tf_orders **orders, tf_error *err)
{
    *orders = NULL;
    if (s->count < 3 || s->count > MOST_SERIES || !s->settings->echelle || *s->settings->periods ||
        !tf_orders_may_share(&s->settings->fit, &s->settings->continuum))
        return TF_OK;

    problems p = {calloc(s->count, sizeof *p.fit), calloc(s->count, sizeof *p.data),
                  calloc(s->count, sizeof *p.continuum), calloc(s->count, sizeof *p.memory),
                  calloc(s->count, sizeof *p.known)};
    const bool ok = p.fit && p.data && p.continuum && p.memory && p.known;
    tf_status status = ok ? TF_OK : tf_no_memory(err);
    size_t n = 0;

    for (; ok && status == TF_OK && n < s->count && !(n == 2 && start_rules_out(&p)); n++)
        status = pose(s, n, &p, err);
    if (ok && status == TF_OK && n == s->count)
        status = tf_orders_fit(n, p.data, &s->settings->fit, p.continuum, p.known, err);
    if (ok && status == TF_OK)
        status = write_trends(n, p.known, orders, err);
    for (size_t k = 0; k < n; k++) {
        tf_fit_clear(&p.fit[k]);
        free(p.memory[k]);
    }
    free(p.fit);
    free(p.data);
    free(p.continuum);
    free(p.memory);
    free(p.known);
    if (status != TF_OK) {
        tf_orders_free(*orders);
        *orders = NULL;
    }
    return status;
}

tf_status tf_orders_of_input(tf_input *input, const tf_settings *settings, tf_orders **orders,
                             tf_error *err)
{
    return share(&(source){tf_input_count(input), NULL, input, settings}, orders, err);
}

tf_status tf_orders_share(size_t count, const tf_data *data, const tf_parameter *parameters,
                          tf_progress progress, void *context, tf_orders **orders, tf_error *err)
{
    const locale_t locale = tf_c_locale_enter();
    tf_settings settings;
    tf_status status = tf_settings_take("tfcontinuum", TF_BY_LIBRARY, parameters, &settings, err);

    *orders = NULL;
    settings.fit.progress = progress;
    settings.fit.context = context;
    if (status == TF_OK)
        status = share(&(source){count, data, NULL, &settings}, orders, err);
    tf_settings_free(&settings);
    tf_c_locale_leave(locale);
    return status;
}

const char *tf_orders_trend(const tf_orders *orders, size_t index)
{
    return orders && index < orders->count && orders->text[index] ? orders->text[index] : "";
}

void tf_orders_free(tf_orders *orders)
{
    for (size_t k = 0; orders && k < orders->count; k++)
        free(orders->text[k]);
    free(orders);
}
