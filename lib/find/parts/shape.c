#include "find/parts/shape.h"

#include <math.h>

/* A line is a pseudo-Voigt profile: a Gaussian and a Lorentzian of one FWHM. They end at so many
 * FWHM. The Lorentzian is lowered to 0 there, and the trend takes the little that is left out. */
#define GAUSSIAN_END 2.4
#define LORENTZIAN_END 10.0
#define GAUSSIAN_RATE (4 * M_LN2)
#define GAUSSIAN_PEAK 0.939437278699651

/* The flare of Davenport et al. (2014, ApJ 797, 122): a quartic rise, and two decays. */
static const double rise[] = {1, 1.94053, -0.175084, -2.24588, -1.12498};
#define FAST 1.60053
#define SLOW 0.278318
#define SLOW_SHARE 0.305
#define FLARE_END 25.0

/* A transit is a trapezium times 1 - a d^2 - b d^4, where d is 1 at the contacts. That follows a
 * linear limb darkening of 0.55. A form below the least ingress fades the darkening, to a box. */
#define DARKENING_2 0.28
#define DARKENING_4 0.23
#define INGRESS 0.15
#define LEAST_INGRESS 0.02
#define BOX (-0.2)

/* In steps. */
static const double least_width[] = {1.3, 0.3, 1.5, 1};

/* A profile of unit area at u widths from its centre, and its integral up to there. */
typedef struct {
    double value, integral;
} profile;

static profile risen(double u)
{
    profile p = {0};

    for (int k = 4; k >= 0; k--) {
        p.value = p.value * u + rise[k];
        p.integral = (p.integral + rise[k] / (k + 1)) * u;
    }
    return p;
}

static profile flare(double u, double slow)
{
    const double before = -risen(-1).integral, area = before + (1 - slow) / FAST + slow / SLOW;

    if (u <= -1)
        return (profile){0, 0};
    if (u <= 0)
        return (profile){fmax(risen(u).value, 0) / area, (before + risen(u).integral) / area};

    const double a = (1 - slow) * exp(-FAST * u), b = slow * exp(-SLOW * u);
    return (profile){(a + b) / area, 1 - (a / FAST + b / SLOW) / area};
}

/* The integral from 0 to d of d^power times a share of the darkening. */
static double darkened(double d, int power, double share)
{
    const double d2 = d * d;

    return (power ? d2 : d) *
           (1.0 / (power + 1) -
            share * d2 * (DARKENING_2 / (power + 3) + d2 * DARKENING_4 / (power + 5)));
}

static double half_transit(double d, double ingress, double share)
{
    const double flat = fmin(1 - ingress, d), inner = darkened(flat, 0, share);

    return d == flat ? inner
                     : inner + (darkened(d, 0, share) - inner - darkened(d, 1, share) +
                                darkened(flat, 1, share)) /
                                   ingress;
}

static profile transit(double u, double form)
{
    const double ingress = fmax(form, LEAST_INGRESS),
                 share = fmin((form - BOX) / (LEAST_INGRESS - BOX), 1);
    const double d = fmin(fabs(2 * u), 1), area = half_transit(1, ingress, share);

    return (profile){fmin((1 - d) / ingress, 1) *
                         (1 - share * d * d * (DARKENING_2 + DARKENING_4 * d * d)) / area,
                     0.5 + copysign(half_transit(d, ingress, share), u) / (2 * area)};
}

static profile event(tf_shape shape, double u, double form)
{
    return shape == TF_SHAPE_FLARE ? flare(u, form) : transit(u, form);
}

/* The derivatives of a line, for a unit area. */
static inline tf_four line(const tf_part *part, double u, double per_width)
{
    const double form = part->form;
    const double gaussian =
        fabs(u) < GAUSSIAN_END ? GAUSSIAN_PEAK * exp(-GAUSSIAN_RATE * u * u) * per_width : 0;
    double value = gaussian, slope = 2 * GAUSSIAN_RATE * u * gaussian, wings = 0;

    if (part->formed || form > 0) {
        const double bell = 1 / (1 + 4 * u * u), peak = M_2_PI * per_width;

        wings = peak * fmax(bell - 1 / (1 + 4 * LORENTZIAN_END * LORENTZIAN_END), 0) - gaussian;
        value += form * wings;
        slope += form * (8 * u * peak * bell * bell - slope);
    }
    return (tf_four){{value, slope * per_width, slope * u - value, wings}};
}

/* The same for a flare or a transit. */
static tf_four exposed(const tf_part *part, double u, double per_width)
{
    const double half = part->step * per_width / 2, form = part->form, nudge = 1e-5;
    const profile from = event(part->shape, u - half, form),
                  to = event(part->shape, u + half, form);
    const double value = (to.integral - from.integral) / part->step;
    const double nudged = part->formed ? event(part->shape, u + half, form + nudge).integral -
                                             event(part->shape, u - half, form + nudge).integral
                                       : 0;

    return (tf_four){{value, (from.value - to.value) * per_width / part->step,
                      (from.value * (u - half) - to.value * (u + half)) / part->step,
                      part->formed ? (nudged / part->step - value) / nudge : 0}};
}

void tf_part_derivatives(const tf_part *part, size_t count, const double *t, tf_four *out)
{
    const double per_width = exp(-part->log_width), center = part->center;

    for (size_t i = 0; i < count; i++) {
        const double u = (t[i] - center) * per_width;

        out[i] = part->shape == TF_SHAPE_LINE    ? line(part, u, per_width)
                 : part->shape == TF_SHAPE_SPIKE ? (tf_four){{per_width}}
                                                 : exposed(part, u, per_width);
        for (int k = 1; k < 4; k++)
            out[i].of[k] *= part->area;
    }
}

double tf_part_at(const tf_part *part, double t)
{
    const tf_interval extent = tf_part_extent(part);
    tf_four at = {{0}};

    if (t >= extent.low && t <= extent.high)
        tf_part_derivatives(part, 1, &t, &at);
    return part->area * at.of[TF_PART_AREA];
}

double tf_part_instant(const tf_part *part, double t)
{
    const double width = tf_part_width(part), u = (t - part->center) / width;

    if (part->shape == TF_SHAPE_LINE)
        return tf_part_at(part, t);
    return part->area / width *
           (part->shape == TF_SHAPE_SPIKE ? fmax(1 - fabs(u), 0)
                                          : event(part->shape, u, part->form).value);
}

tf_part tf_part_make(tf_shape shape, double area, double center, double width, double step)
{
    const double form = shape == TF_SHAPE_FLARE     ? SLOW_SHARE
                        : shape == TF_SHAPE_TRANSIT ? INGRESS
                                                    : 0;

    width = shape == TF_SHAPE_SPIKE ? step : fmax(width, least_width[shape] * step);
    return (tf_part){shape, .p = {area, center, log(width), form}, .step = step, .fresh = true};
}

void tf_part_split(tf_part host, int side, tf_part *stronger, tf_part *weaker)
{
    const double width = tf_part_width(&host), share = 0.35, apart = 0.65 * width;

    for (int k = 0; k < 2; k++)
        *(k ? weaker : stronger) = tf_part_make(
            TF_SHAPE_LINE, host.area * (k ? share : 1 - share),
            host.center + side * apart * (k ? 1 - share : -share), 0.7 * width, host.step);
}

double tf_part_width(const tf_part *part)
{
    return exp(part->log_width);
}

static tf_interval around(const tf_part *part, double before, double after, double margin)
{
    const double width = tf_part_width(part), center = part->center;

    return (tf_interval){center - before * width - margin, center + after * width + margin};
}

tf_interval tf_part_extent(const tf_part *part)
{
    const double end = part->formed || part->form > 0 ? LORENTZIAN_END : GAUSSIAN_END;

    return part->shape == TF_SHAPE_LINE      ? around(part, end, end, 0)
           : part->shape == TF_SHAPE_FLARE   ? around(part, 1, FLARE_END, part->step / 2)
           : part->shape == TF_SHAPE_TRANSIT ? around(part, 0.5, 0.5, part->step / 2)
                                             : around(part, 0, 0, 0);
}

tf_interval tf_part_core(const tf_part *part)
{
    const double end = 1.1 + 1.5 * part->form;

    return part->shape == TF_SHAPE_LINE    ? around(part, end, end, 0)
           : part->shape == TF_SHAPE_FLARE ? around(part, 1, 7, part->step / 2)
           : part->shape == TF_SHAPE_SPIKE ? around(part, 0.6, 0.6, 0)
                                           : tf_part_extent(part);
}

tf_interval tf_part_limits(const tf_part *part, int k)
{
    if (k == TF_PART_WIDTH)
        return (tf_interval){log(least_width[part->shape] * part->step), INFINITY};
    if (k == TF_PART_FORM)
        return (tf_interval){part->shape == TF_SHAPE_TRANSIT ? BOX : 0, 1};
    return (tf_interval){-INFINITY, INFINITY};
}
