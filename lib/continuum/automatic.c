#include "continuum/automatic.h"

#include <stdlib.h>

#include "base/normal.h"
#include "base/random.h"
#include "bayes/pieces.h"
#include "continuum/doubts.h"
#include "curve/curve.h"
#include "solve/problem.h"
#include "stats/options.h"

/* So many bins give gamma well enough, and the trend filter of degree 3 is slow on far more. */
enum { MATCHED_BINS = 5000 };

typedef struct {
    tf_continuum_model model;
    const tf_data *data;
    const tf_options *options;
    double *x, *y, *w, *breaks; /* [bins.n] scratch */
    tf_result *result;
} job;

bool tf_automatic_is_chosen(const tf_options *options)
{
    return tf_options_count_smoothness(options) == 0 && options->select == TF_SELECT_AUTO &&
           isnan(options->quantile);
}

/* Also sums the weights that the points of each bin have in the data. */
static void mark_features(job *j, tf_continuum_points *p)
{
    const tf_continuum_model *m = &j->model;

    for (size_t i = 0, b = 0; i < p->n; i++) {
        while (ldexp(p->x[i], -m->units.t_exponent) > m->bins.bin[b].end)
            b++;
        p->rejected[i] = m->fit.bin[b][TF_BELOW] + m->fit.bin[b][TF_ABOVE] > 0.5;
        j->w[b] += j->data->w ? j->data->w[p->row[i]] : 1;
    }
}

/* Finds the gamma with which the trend filter has the model's df on the bins between features.
 * Below degree 3 that filter gives the curve too, from the trend, with as many coefficients. */
static tf_status match_trend_filter(job *j, tf_work *work, tf_error *err)
{
    const tf_continuum_model *m = &j->model;
    const bool copied = j->options->degree < TF_MAX_DEGREE;
    const size_t n = copied || m->bins.n < MATCHED_BINS ? m->bins.n : MATCHED_BINS;
    tf_options options = *j->options;
    tf_result filtered;
    double df = 0;

    options.gap = NAN;
    options.breaks = j->breaks;
    options.nbreaks = 0;
    options.bootstrap = TF_BOOTSTRAP_NONE;
    options.ensemble = false;
    for (size_t i = 0; i < n; i++) {
        const double *own = m->fit.bin[i];
        const bool kept = copied || own[TF_BELOW] + own[TF_ABOVE] <= 0.5;

        j->x[i] = ldexp(m->bins.bin[i].t, m->units.t_exponent);
        j->y[i] =
            kept ? own[copied ? TF_FIT : TF_TARGET] * m->units.y_unit + m->units.y_offset : NAN;
        if (i + 1 < n && tf_continuum_model_breaks(m, i))
            j->breaks[options.nbreaks++] = ldexp(m->bins.bin[i].end, m->units.t_exponent);
        df += tf_trial_df(&m->bins, &m->fit, i);
    }
    options.df = fmax(round(df * (TF_MAX_DEGREE + 1) / (options.degree + 1)), 1);

    const tf_status status =
        tf_trend_fit(work, &(tf_data){n, j->x, j->y, j->w, NULL}, &options, &filtered, err);
    j->result->gamma = status == TF_OK ? filtered.gamma : NAN;
    j->result->kkt = status == TF_OK ? filtered.kkt : NAN;
    if (status == TF_OK && copied) {
        j->result->df = filtered.df;
        tf_curve_swap(&filtered.curve, &j->result->curve);
    }
    tf_result_free(&filtered);
    return copied || status == TF_ENOMEM || status == TF_ESTOPPED ? status : TF_OK;
}

/* A curve at the data's x; NaN beyond it. */
static tf_status evaluate(const job *j, const tf_curve *curve, double **values, tf_error *err)
{
    if (!(*values = tf_array_new(j->data->n, sizeof **values)))
        return tf_fit_out_of_memory(j->data->n, err);
    tf_curve_at(curve, 0, j->data->n, j->data->x, *values);
    for (size_t i = 0; i < j->data->n; i++)
        (*values)[i] = tf_curve_covers(curve, j->data->x[i]) ? (*values)[i] : NAN;
    return TF_OK;
}

/* The trend plus its error times a smooth unit normal process, which is new at each degree of
 * freedom. */
static tf_status draw(job *j, size_t number, tf_curve *curve, tf_error *err)
{
    const tf_continuum_model *m = &j->model;
    tf_random random = tf_random_stream(j->options->seed, number);
    double part = 0, now = tf_random_normal(&random), next = tf_random_normal(&random);

    for (size_t i = 0; i < m->bins.n; i++) {
        j->y[i] = m->fit.bin[i][TF_FIT] +
                  m->error[i] * (now * cos(M_PI_2 * part) + next * sin(M_PI_2 * part));
        part += tf_trial_df(&m->bins, &m->fit, i);
        if (part >= 1) {
            part -= 1;
            now = next;
            next = tf_random_normal(&random);
        }
    }
    return tf_continuum_model_curve(m, j->y, curve, err);
}

static tf_status make_band(job *j, const tf_continuum_points *p, tf_error *err)
{
    const tf_continuum_model *m = &j->model;
    const double width = tf_normal_half_width(j->options->level) * fabs(m->units.y_unit);
    const size_t nboot = j->options->ensemble ? j->options->nboot : 0;
    tf_result *r = j->result;

    r->bootstrap = TF_BOOTSTRAP_PARAMETRIC;
    r->lower = tf_array_new(j->data->n, sizeof *r->lower);
    r->upper = tf_array_new(j->data->n, sizeof *r->upper);
    r->ensemble = nboot > 0 ? calloc(nboot, sizeof *r->ensemble) : NULL;
    if (!r->lower || !r->upper || (nboot > 0 && !r->ensemble))
        return tf_fit_out_of_memory(p->data->n, err);
    for (size_t row = 0; row < j->data->n; row++) {
        const double x = j->data->x[row];
        const double half =
            width * (p->options->known
                         ? tf_known_error(p->options->known, x) / m->units.y_unit
                         : tf_continuum_model_error(m, ldexp(x, -m->units.t_exponent)));

        r->lower[row] = r->fit[row] - half;
        r->upper[row] = r->fit[row] + half;
    }

    tf_status status = TF_OK;
    for (r->nensemble = 0; status == TF_OK && r->nensemble < nboot; r->nensemble++)
        status = draw(j, r->nensemble, &r->ensemble[r->nensemble], err);
    return status;
}

/* A known trend holds over all of its range, whichever points were fitted. */
static tf_status known_curve(const tf_sample *sample, const tf_known_trend *known, tf_curve *curve,
                             tf_error *err)
{
    enum { PIECES = 2 * TF_CELLS };
    tf_sample units = *sample;
    tf_cubic piece[PIECES];

    for (int i = 0; i < PIECES; i++) {
        for (int k = 0; k < 4; k++) {
            const double x = tf_cells_to_x(known->range, (i + k / 3.0) * TF_CELLS / PIECES);

            piece[i].t[k] = ldexp(x, -units.t_exponent);
            piece[i].value[k] = tf_sample_working_y(&units, tf_known_at(known, x));
        }
        piece[i].start = piece[i].t[0];
    }
    units.end = ldexp(known->range.high, -units.t_exponent);
    return tf_cubics_to_curve(&units, PIECES, piece, curve, err);
}

static tf_status fill_result(job *j, tf_work *work, tf_continuum_points *p, tf_error *err)
{
    const tf_continuum_model *m = &j->model;
    tf_result *r = j->result;

    *r = (tf_result){.state = tf_array_new(j->data->n, sizeof *r->state),
                     .df = m->df,
                     .phi = j->options->phi,
                     .converged = true,
                     .scatter = m->units.scatter * sqrt(m->units.chi2_unit),
                     .select = TF_SELECT_AUTO,
                     .bootstrap = TF_BOOTSTRAP_NONE};
    j->x = tf_array_new(m->bins.n, 4 * sizeof *j->x);
    if (!r->state || !j->x)
        return tf_fit_out_of_memory(j->data->n, err);
    j->y = j->x + m->bins.n;
    j->w = j->y + m->bins.n;
    j->breaks = j->w + m->bins.n;
    for (size_t i = 0; i < m->bins.n; i++)
        j->y[i] = m->fit.bin[i][TF_FIT];
    mark_features(j, p);
    tf_doubts_of_model(m, p, r);

    tf_status status = p->options->known ? known_curve(&m->units, p->options->known, &r->curve, err)
                                         : tf_continuum_model_curve(m, j->y, &r->curve, err);
    if (status == TF_OK)
        status = match_trend_filter(j, work, err);
    if (status == TF_OK)
        status = evaluate(j, &r->curve, &r->fit, err);
    return status == TF_OK && j->options->bootstrap != TF_BOOTSTRAP_NONE ? make_band(j, p, err)
                                                                         : status;
}

tf_status tf_automatic_fit(tf_work *work, tf_continuum_points *points, const tf_options *options,
                           tf_result *result, tf_error *err)
{
    job j = {.data = points->data, .options = options, .result = result};
    tf_status status = tf_continuum_model_fit(points, options, &j.model, err);

    if (status == TF_OK)
        status = fill_result(&j, work, points, err);
    tf_continuum_model_free(&j.model);
    free(j.x);
    return status;
}
