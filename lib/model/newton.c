#include "model/newton.h"

#include <math.h>

#include "base/error.h"
#include "curve/curve.h"

enum { MAX_STEPS = 500, MAX_HALVINGS = 40 };

/* The convergence test: the largest mismatch between the parabola's slope and the loss's at the new
 * fit, in units of the slope's noise. Mismatches add up along runs of empty bins, so a Poisson fit
 * aims 10,000 times lower during its first FINE_STEPS. */
#define TOLERANCE 1e-8
#define FINE_STEPS 50

/* The loss may have almost no curvature, so `damping` times its safe_curvature is added. The
 * damping falls while full steps succeed, and rises when they do not. */
#define FIRST_DAMPING 0.1
#define MIN_DAMPING 1e-9

/* A trial fit whose mismatch is under NEARLY_OPTIMAL is accepted whole if the line search shrinks
 * the step below STALLED. Such a stall comes from rounding in the penalty, which a large lambda
 * magnifies. */
#define NEARLY_OPTIMAL 0.1
#define STALLED 0.01

/* Far above any real rate; it keeps the loss of a wild trial step finite. */
#define MAX_LOG_RATE 200.0

/* The width of the quantile loss's corner, in units of the noise. In Gaussian noise it moves a
 * quantile away from the median by 1.6%. */
#define CORNER 0.1

/* The loss at one point, on the scale of half a chi-squared. */
typedef struct {
    double value, slope, curvature; /* as functions of the fit f */
    double safe_curvature;          /* a positive substitute, which keeps a Newton step moderate */
    double slope_unit;              /* the scale of the noise in the slope */
} loss_terms;

typedef struct {
    const tf_sample *sample;
    double quantile;
    tf_values values;
    double *fit, *trial;       /* [n] */
    double *y, *w;             /* [n] the parabolas, as data */
    double objective, penalty; /* at fit; the penalty is an upper bound, and includes lambda */
} newton;

/* Half the Poisson deviance of a rate y over an exposure w, where f is the rate's logarithm. */
static loss_terms poisson_loss(double y, double w, double f)
{
    const double counts = w * y, expected = w * exp(f < MAX_LOG_RATE ? f : MAX_LOG_RATE);

    return (loss_terms){
        .value = expected - counts + (counts > 0 ? counts * (log(y) - f) : 0),
        .slope = expected - counts,
        .curvature = expected,
        .safe_curvature = counts > 1e-3 ? counts : 1e-3,
        .slope_unit = sqrt(1 + counts),
    };
}

/* The quantile (pinball) loss at point i of the sample, with y and w in place of the sample's own.
 * Its corner is rounded, so that it has a curvature. */
static loss_terms quantile_loss(const tf_sample *sample, size_t i, double quantile, double y,
                                double w, double f)
{
    const double sigma = sample->noise / sqrt(sample->w[i]), width = CORNER * sigma;
    const double scale = w * sigma, z = (y - f) / width, tail = exp(-fabs(z));
    const double below = (z > 0 ? tail : 1) / (1 + tail); /* a smooth step: 1 for y < f */

    return (loss_terms){
        .value = scale * width * ((z > 0 ? quantile : quantile - 1) * z + log1p(tail)),
        .slope = scale * (below - quantile),
        .curvature = scale / width * tail / ((1 + tail) * (1 + tail)),
        .safe_curvature = scale / width / (4 + 2 * fabs(z)),
        .slope_unit = scale,
    };
}

static loss_terms loss_at(const newton *s, size_t i, double f)
{
    if (s->sample->poisson)
        return poisson_loss(s->values.y[i], s->values.w[i], f);
    return quantile_loss(s->sample, i, s->quantile, s->values.y[i], s->values.w[i], f);
}

double tf_newton_loss(const tf_sample *sample, double quantile, size_t i, double f)
{
    return loss_at(&(newton){sample, quantile, .values = {sample->y, sample->w, NULL}}, i, f).value;
}

/* The loss at this fraction of the way from the fit to the trial. */
static double loss_along(const newton *s, double part)
{
    double sum = 0;

    for (size_t i = 0; i < s->sample->n; i++)
        if (s->values.w[i] > 0)
            sum += loss_at(s, i, s->fit[i] + part * (s->trial[i] - s->fit[i])).value;
    return sum;
}

static void make_parabolas(newton *s, double damping)
{
    for (size_t i = 0; i < s->sample->n; i++) {
        s->y[i] = s->w[i] = 0;
        if (s->values.w[i] > 0) {
            const loss_terms loss = loss_at(s, i, s->fit[i]);
            s->w[i] = loss.curvature + damping * loss.safe_curvature;
            s->y[i] = s->fit[i] - loss.slope / s->w[i];
        }
    }
}

/* The trial's loss, and the largest mismatch of the parabolas' slopes there. */
static double evaluate_trial(const newton *s, double *mismatch)
{
    double sum = 0;

    *mismatch = 0;
    for (size_t i = 0; i < s->sample->n; i++) {
        if (s->values.w[i] > 0) {
            const loss_terms loss = loss_at(s, i, s->trial[i]);
            const double off =
                fabs(loss.slope - s->w[i] * (s->trial[i] - s->y[i])) / loss.slope_unit;
            sum += loss.value;
            *mismatch = off <= *mismatch ? *mismatch : off;
        }
    }
    return sum;
}

/* Starts from the weighted mean, which has no penalty. */
static void start_flat(newton *s)
{
    double sum = 0, weight = 0;

    for (size_t i = 0; i < s->sample->n; i++) {
        sum += s->values.w[i] * s->values.y[i];
        weight += s->values.w[i];
    }

    const double level = s->sample->poisson ? log(fmax(sum, 1e-3) / weight) : sum / weight;
    for (size_t i = 0; i < s->sample->n; i++)
        s->fit[i] = s->trial[i] = level;
    s->penalty = 0;
    s->objective = loss_along(s, 0);
}

/* A backtracking line search. Moves the fit towards the trial, and returns the fraction of the way
 * that it went. The penalty is convex, so linear interpolation bounds it from above. */
static double advance(newton *s, double loss, double penalty, double mismatch)
{
    const double allowed = s->objective + 1e-12 * fabs(s->objective);
    double part = 1, objective = loss + penalty;

    for (int halving = 0; !(objective <= allowed); halving++) {
        if (part < STALLED && mismatch < NEARLY_OPTIMAL) {
            part = 1;
            objective = loss + penalty;
            break;
        }
        if (halving == MAX_HALVINGS)
            return 0;
        part /= 2;
        objective = loss_along(s, part) + s->penalty + part * (penalty - s->penalty);
    }
    for (size_t i = 0; i < s->sample->n; i++)
        s->fit[i] += part * (s->trial[i] - s->fit[i]);
    s->penalty += part * (penalty - s->penalty);
    s->objective = objective;
    return part;
}

tf_status tf_newton_fit(tf_squares *squares, tf_doubles *scratch, const tf_sample *sample,
                        double quantile, tf_values values, double lambda, tf_start *start,
                        tf_curve *curve, tf_summary *summary, tf_error *err)
{
    const size_t n = sample->n;
    double damping = FIRST_DAMPING, mismatch = INFINITY;

    if (!tf_doubles_reserve(scratch, 4 * n))
        return tf_fit_out_of_memory(n, err);

    double *store = scratch->at;
    newton s = {sample, quantile, values, store, store + n, store + 2 * n, store + 3 * n, 0, 0};
    start_flat(&s);

    /* The first parabolas are taken at the earlier fit if that is better than a constant. The line
     * search still starts from the constant, whose objective is known. */
    if (curve->npieces > 0) {
        tf_curve_at(curve, 0, n, sample->t, s.trial);
        if (loss_along(&s, 1) < s.objective) {
            newton at_earlier = s;
            at_earlier.fit = s.trial;
            make_parabolas(&at_earlier, damping);
        } else {
            curve->npieces = 0;
        }
    }
    for (int step = 0; step < MAX_STEPS; step++) {
        const tf_squares_options options = {.lambda = lambda, .warm = mismatch < NEARLY_OPTIMAL};

        if (step > 0 || curve->npieces == 0)
            make_parabolas(&s, damping);

        const tf_status status =
            tf_squares_fit(squares, sample, (tf_values){s.y, s.w, values.divisor}, options, start,
                           curve, summary, err);
        if (status != TF_OK)
            return status;
        tf_curve_at(curve, 0, n, sample->t, s.trial);

        const double loss = evaluate_trial(&s, &mismatch);
        if (mismatch <= (sample->poisson && step < FINE_STEPS ? TOLERANCE / 1e4 : TOLERANCE)) {
            summary->chi2 = 2 * loss;
            summary->kkt = fmax(summary->kkt, mismatch);
            return TF_OK;
        }

        const double part =
            advance(&s, loss, summary->penalty > 0 ? lambda * summary->penalty : 0, mismatch);
        damping =
            part == 1 ? fmax(damping / 8, MIN_DAMPING) : fmin(damping * 2 / fmax(part, 0.01), 1);
    }
    return tf_error_set(err, TF_ESOLVE,
                        "the %s fit failed its optimality check (violation %.1e); try a larger "
                        "gamma or a lower degree",
                        sample->poisson ? "Poisson" : "quantile", mismatch);
}
