#include "ds9/image_overlay.h"

#include <math.h>

#include "base/string/ranges.h"
#include "curve/curve.h"

/* They cannot be selected, so they are never in the way of the user's own regions. */
#define PROPERTIES "select=0 highlite=0 edit=0 move=0 tag={trendfilt}\n"

/* Beyond these, DS9 grows slow and the image is buried. */
enum { MAX_VERTICES = 4000, MAX_KNOTS = 40 };

typedef struct {
    FILE *text;
    const tf_frame *frame;
    const tf_plot *plot;
    tf_image_overlay overlay;
    double zero, base, scale; /* a value v is drawn at base + scale * (v - zero) */
} pen;

static double fit_at(const tf_plot *plot, size_t i)
{
    double value = NAN;

    if (tf_curve_covers(plot->curve, plot->x[i]))
        (void)tf_curve_eval(plot->curve, 0, 1, &plot->x[i], &value, NULL);
    return value;
}

static void put_place(const pen *p, const char *before, double along, double aside)
{
    bool row = p->overlay.along == TF_FRAME_X;

    (void)fprintf(p->text, "%s%.3f,%.3f", before,
                  tf_frame_from_file(p->frame, TF_FRAME_X, row ? along : aside),
                  tf_frame_from_file(p->frame, TF_FRAME_Y, row ? aside : along));
}

static void put_value(const pen *p, const char *before, size_t i, double value)
{
    put_place(p, before, (double)i + 1, p->base + p->scale * (value - p->zero));
}

/* A line through the values, or through the fit for NULL. Each group of samples is reduced to its
 * lowest and highest. */
static void put_line(const pen *p, const double *values, const char *style)
{
    size_t n = p->plot->n, group = 2 * (n / MAX_VERTICES + 1), count = 0;

    for (size_t first = 0; first < n; first += group) {
        size_t low = n, high = n;
        tf_interval seen = {INFINITY, -INFINITY};
        for (size_t i = first; i < n && i < first + group; i++) {
            double value = values ? values[i] : fit_at(p->plot, i);
            low = value < seen.low ? i : low;
            high = value >= seen.high ? i : high;
            tf_interval_include(&seen, value);
        }
        if (low == n || high == n)
            continue;
        put_value(p, count++ ? "," : "# segment(", low < high ? low : high,
                  low < high ? seen.low : seen.high);
        put_value(p, ",", low < high ? high : low, low < high ? seen.high : seen.low);
    }
    if (count)
        (void)fprintf(p->text, ") %s " PROPERTIES, style);
}

/* A knot lies at a sample: the last before the curve's next piece. */
static void put_knots(const pen *p)
{
    const tf_curve *curve = p->plot->curve;

    for (size_t i = 0; curve->npieces <= MAX_KNOTS && i < p->plot->n; i++) {
        for (size_t j = 1; j < curve->npieces; j++) {
            if (p->plot->x[i] != curve->start[j])
                continue;
            put_value(p, "point(", i, fit_at(p->plot, i));
            (void)fprintf(p->text, ") # point=diamond 7 color=yellow " PROPERTIES);
        }
    }
}

/* The curve stands beside the line, on the side with more room, and rises with the pixel number. */
static void choose_scale(pen *p)
{
    tf_interval range = {INFINITY, -INFINITY};
    double height = fmax(0.25 * p->overlay.extent, 0.02 * (double)p->plot->n);
    double clearance = 0.1 * height;

    for (size_t i = 0; i < p->plot->n; i++) {
        if (!p->plot->state || p->plot->state[i] == TF_POINT_USED)
            tf_interval_include(&range, fit_at(p->plot, i));
    }
    bool flat = !(range.high - range.low > 1e-9 * fabs(range.high));
    p->zero = range.low;
    p->scale = flat ? 0 : height / (range.high - range.low);
    bool room_above = p->overlay.line + clearance + height <= p->overlay.extent ||
                      p->overlay.line <= 0.5 * (p->overlay.extent + 1);
    p->base = p->overlay.line + (room_above ? clearance : -clearance - height);
}

void tf_image_overlay_draw(tf_ds9 *ds9, const tf_frame *frame, tf_image_overlay overlay,
                           const tf_plot *plot)
{
    pen p = {.text = tf_ds9_data(ds9), .frame = frame, .plot = plot, .overlay = overlay};

    tf_image_overlay_clear(ds9);
    choose_scale(&p);
    put_place(&p, "image\nline(", 0.5, overlay.line);
    put_place(&p, ",", (double)plot->n + 0.5, overlay.line);
    (void)fprintf(p.text, ") # color=cyan dash=1 " PROPERTIES);
    if (!plot->automatic)
        put_knots(&p);
    put_line(&p, NULL, "color=red width=2");
    if (plot->lower && plot->upper) {
        put_line(&p, plot->lower, "color=orange");
        put_line(&p, plot->upper, "color=orange");
    }
    tf_ds9_send(ds9, "regions -format ds9");
}

void tf_image_overlay_clear(tf_ds9 *ds9)
{
    tf_ds9_set(ds9, "regions group trendfilt delete");
}
