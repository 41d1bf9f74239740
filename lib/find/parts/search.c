#include "find/parts/search.h"

#include <stdlib.h>
#include <string.h>

#include "base/order.h"
#include "find/parts/moves.h"

/* Rounds of adding parts, and of learning the background. */
enum {
    MOST_ROUNDS = 8,
    PROVISIONAL_ROUNDS = 3,
    FIRST_LESSONS = 4,
    LAST_LESSONS = 5,
    QUICK_LESSONS = 3
};

/* A peak that was tried in vain is not tried again within so many rungs. */
enum { RUNGS_APART = 2 };

/* Peaks are listed above this share of their threshold. */
#define LISTED 0.5

/* Weak features that are left in would raise the noise that hides them. So it is learnt with those
 * taken out that pass a threshold whose square is lower by this. */
#define PROVISIONAL 8.0

/* A part is sure at this signal-to-noise. Each e-fold of such takes the second off the square of
 * the threshold. */
#define SURE 5.0
#define RELIEF 2.0

/* A part needs up to this much more to be sure, as the trend's share of its variance grows. Above
 * the second share it may well be the trend's. */
#define SURE_IN_RED 4.0
#define RED 0.3
enum { MANY = 8 };

/* While the background is learnt, a part is doubted by this share of itself, and a suspect node has
 * so many times its noise. */
#define DOUBT 0.15
#define SUSPECT_NOISE 30.0

/* No profile is trusted to better than a share of its height above so many sigma. Its misfit would
 * drive the trend and the neighbours. */
#define TALL_DOUBT 0.02
#define TALL_EVENT 20.0
#define TALL_LINE 150.0

/* A forest has this share of its nodes in absorption. Its weak lines would pass for a rough trend,
 * whose price is raised by the second. */
#define FOREST 0.25
#define FOREST_PRICE 4.0

/* A forest's lift is so many times the median share by which the continuum is above the trend. From
 * place to place it follows that share by the second. */
#define LIFT 1.5
#define LOCAL 0.7

/* See the finder's misfit. In a forest it takes in unresolved neighbours. */
#define MISFIT 0.04
#define FOREST_MISFIT 0.1

/* Counts have the noise of their features too, though a faint one is judged against the trend's. */
static void doubt_the_tall(tf_finder *f)
{
    const double tall = f->light_curve ? TALL_EVENT : TALL_LINE;

    for (size_t i = 0; i < f->b.n; i++) {
        const double sigma = f->b.model.node[i].sigma;

        f->doubt[i] = pow(TALL_DOUBT * fmax(fabs(f->features[i]) - tall * sigma, 0), 2) +
                      f->b.quantum * fmax(f->features[i] - 2 * sigma, 0);
    }
}

static void learn(tf_finder *f, int rounds)
{
    for (int round = 0; round < rounds; round++) {
        tf_background_run(&f->b, f->residual, f->doubt, f->u);
        tf_background_learn(&f->b);
    }
    tf_finder_sum(f);
    doubt_the_tall(f);
    tf_finder_solve(f);
    tf_scan_prepare(&f->scan);
}

static void polish(tf_finder *f, bool forms)
{
    bool changed = false;

    for (size_t k = 0; k < f->count && !f->failed;) {
        if (!f->part[k].fresh) {
            k++;
            continue;
        }
        tf_moves_polish(f, k, forms);
        k = k > TF_BLEND ? k - TF_BLEND : 0;
        changed = true;
    }
    if (changed)
        tf_finder_solve(f);
}

static bool try_peak(tf_finder *f, tf_peak *peak)
{
    tf_scan *scan = &f->scan;
    const tf_rung *r = &scan->rung[peak->rung];
    const size_t node = peak->place * r->stride, half = (size_t)(r->width / 2);
    const double listed = peak->rank;
    uint64_t like = 0;

    if (scan->tried[node] >> peak->rung & 1)
        return false;
    tf_scan_refresh(scan, f->u, peak);

    /* If the residual has changed here, a better peak may have come. */
    if (peak->rank < 0.8 * listed)
        return false;
    if (tf_moves_explain(f, peak))
        return true;
    for (int k = 0; k < scan->count; k++)
        like |= (uint64_t)(scan->rung[k].shape == r->shape && abs(k - peak->rung) <= RUNGS_APART)
                << k;
    for (size_t i = node > half ? node - half : 0; i <= node + half && i < f->b.n; i++)
        scan->tried[i] |= like;
    return false;
}

static tf_status add_parts(tf_finder *f, int rounds, bool forms, const tf_team *team)
{
    for (int round = 0;; round++) {
        bool changed = false;

        if (f->failed || !tf_scan_run(f->u, LISTED, &f->scan))
            return TF_ENOMEM;
        if (!tf_team_report(team, round / (round + 2.0)))
            return TF_ESTOPPED;
        for (size_t k = 0; round < rounds && k < f->scan.npeaks; k++)
            changed |= try_peak(f, &f->scan.peak[k]);
        if (!changed)
            return TF_OK;
        polish(f, forms);
    }
}

static bool is_sure(const tf_finder *f, const tf_part *part)
{
    const tf_rung *r = tf_scan_rung(&f->scan, part);

    return part->snr > (SURE + SURE_IN_RED * r->red) * r->scale;
}

/* Noise alone gives no sure part, so among such the threshold can be lower, as in Benjamini and
 * Hochberg's rule. */
static void set_relief(tf_finder *f)
{
    double sure[2] = {0};

    for (size_t k = 0; k < f->count; k++)
        sure[f->part[k].area > 0] += is_sure(f, &f->part[k]);
    for (int side = 0; side < 2; side++)
        f->scan.relief[side] = log(fmax(sure[side], 1)) * RELIEF;
}

static double absorbed_share(const tf_background *b)
{
    double net = 0;

    for (size_t i = 0; i < b->n; i++)
        net += b->suspect[i] * copysign(1, b->trend[i] - b->model.node[i].y);
    return net / (double)b->n;
}

tf_status tf_finder_complete(tf_finder *f, const tf_team *team)
{
    polish(f, true);

    const tf_status status = add_parts(f, MOST_ROUNDS, true, team);

    /* The prices have moved with the residual. */
    for (tf_part *part = f->part; part < f->part + f->count; part++)
        part->fresh = !part->tie && part->snr * part->snr < tf_scan_price(&f->scan, part);
    polish(f, true);
    return status;
}

/* Without its largest waves red noise would seem smoother, and they would then stand out. Among
 * many sure parts, the faint ones are likelier to be real. */
static void return_waves(tf_finder *f)
{
    size_t sure = 0;

    for (size_t k = 0; k < f->count; k++)
        sure += is_sure(f, &f->part[k]) && f->part[k].shape != TF_SHAPE_SPIKE;
    for (size_t k = f->count; sure < MANY && k-- > 0;)
        if (tf_scan_rung(&f->scan, &f->part[k])->red > RED && !is_sure(f, &f->part[k]))
            tf_finder_remove(f, k);
    tf_finder_solve(f);
}

/* Learns the background again, with the parts of a provisional search taken out. */
static tf_status learn_again(tf_finder *f, const tf_team *team)
{
    const tf_status status = add_parts(f, PROVISIONAL_ROUNDS, false, team);
    if (status != TF_OK)
        return status;
    if (f->light_curve)
        return_waves(f);
    for (size_t i = 0; i < f->b.n; i++)
        f->doubt[i] = pow(DOUBT * f->features[i], 2);
    learn(f, LAST_LESSONS);
    return tf_scan_run(f->u, INFINITY, &f->scan) ? TF_OK : TF_ENOMEM;
}

tf_status tf_finder_search(tf_finder *f, double falsealarm, const tf_team *team)
{
    tf_background *b = &f->b;
    tf_team stage = *team;

    f->features = tf_array_new(b->n, 5 * sizeof *f->features);
    if (!f->features || !tf_scan_open(b, f->light_curve, f->side, falsealarm, &f->scan))
        return TF_ENOMEM;
    f->residual = f->features + b->n;
    f->u = f->residual + b->n;
    f->old = f->u + b->n;
    f->doubt = f->old + b->n;
    f->forest = !f->light_curve && absorbed_share(b) > FOREST;
    f->misfit = f->forest ? FOREST_MISFIT : MISFIT;
    b->price *= f->forest ? FOREST_PRICE : 1;
    tf_moves_seed(f);
    for (size_t i = 0; i < b->n; i++) {
        f->residual[i] = b->suspect[i] && b->quantum == 0 ? b->trend[i] : b->model.node[i].y;
        f->doubt[i] = b->suspect[i] ? pow(SUSPECT_NOISE * b->model.node[i].sigma, 2) : 0;
    }
    learn(f, f->quick ? QUICK_LESSONS : FIRST_LESSONS);
    stage.to = (team->from + team->to) / 2;
    if (!f->quick) {
        f->scan.relief[0] = f->scan.relief[1] = f->forest ? 0 : PROVISIONAL;
        polish(f, f->light_curve);

        const tf_status status = learn_again(f, &stage);
        if (status != TF_OK)
            return status;
    }
    if (!f->forest)
        set_relief(f);
    for (size_t k = 0; k < f->count; k++)
        f->part[k].fresh = true;
    stage = (tf_team){1, team->progress, team->context, team->stage, stage.to, team->to};
    return tf_finder_complete(f, &stage);
}

/* A forest of absorption lines has many that are too weak to find, and they pull the trend down.
 * The continuum's model allows for such, so it says how far. */
static void lift_forest(tf_finder *f)
{
    tf_background *b = &f->b;
    const double zero = tf_sample_working_y(&b->units, 0);

    for (size_t i = 0; i < b->n; i++)
        f->doubt[i] = b->trend[i] > zero ? (b->start[i] - b->trend[i]) / (b->trend[i] - zero) : 0;

    const double usual = LIFT * fmax(tf_order_median(b->n, f->doubt), 0);
    for (size_t i = 0; i < b->n; i++) {
        const double lift = usual * fmax(b->trend[i] - zero, 0);
        const double local = fmax(fmin(b->start[i] - b->trend[i], 2 * lift), 0);

        b->start[i] = b->trend[i] += lift + LOCAL * (local - lift);
        f->doubt[i] = 0;
    }
    b->pinned = true;
    tf_moves_refit(f);
    b->pinned = false;
    tf_finder_solve(f);
    memcpy(b->trend, b->start, b->n * sizeof *b->start);
}

/* Counts were searched with the noise of the trend alone. Their errors need that of the features.
 */
void tf_finder_finish(tf_finder *f)
{
    if (f->forest)
        lift_forest(f);
    if (f->b.quantum == 0)
        return;
    tf_background_expect(&f->b, f->features);
    memset(f->doubt, 0, f->b.n * sizeof *f->doubt);
    tf_moves_refit(f);
    tf_finder_solve(f);
}
