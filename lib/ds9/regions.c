#include "ds9/regions.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum { CIRCLE, ANNULUS, ELLIPSE, BOX, POLYGON, POINT, SHAPE_KINDS } shape_kind;

static const struct {
    const char *name;
    size_t least; /* numbers */
} kinds[SHAPE_KINDS] = {{"circle(", 3}, {"annulus(", 4}, {"ellipse(", 5},
                        {"box(", 5},    {"polygon(", 6}, {"point(", 2}};

/* Its numbers are a centre, then sizes from the inside out, then an angle if it can be rotated. A
 * polygon's are its corners. */
typedef struct {
    shape_kind kind;
    bool excluded;
    size_t n;
    const double *v; /* [n] */
} shape;

struct tf_regions {
    size_t count, nnumbers;
    double *numbers; /* after the shapes */
    shape shape[];
};

static shape_kind kind_of(const char *text)
{
    shape_kind kind = 0;

    while (kind < SHAPE_KINDS && strncmp(text, kinds[kind].name, strlen(kinds[kind].name)) != 0)
        kind++;
    return kind;
}

/* Keeps the shapes of a full listing, which has a line for each, unless there are several to
 * choose from. Those of a fit that is drawn on the image do not count. */
static void keep_lone(char *listing)
{
    char *kept = listing, *rest = NULL;
    size_t included = 0;

    for (char *line = strtok_r(listing, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest)) {
        const bool excluded = *line == '-';
        const size_t length = strcspn(line, ")") + 1;
        if (kind_of(line + excluded) == SHAPE_KINDS || length >= strlen(line) + 1 ||
            strstr(line, "tag={trendfilt}"))
            continue;
        included += !excluded;
        memmove(kept, line, length);
        kept += length;
        *kept++ = ';';
    }
    *(included == 1 ? kept : listing) = '\0';
}

char *tf_regions_query(tf_ds9 *ds9)
{
    const char *selected = tf_ds9_get(ds9, "regions selected -format ds9 -system image -strip yes");
    const char *shapes = strchr(selected, ';');

    if (shapes && strchr(shapes, '('))
        return strdup(shapes + 1);

    /* The listing's first line is a comment, which leaves room for the semicolons. */
    char *listing = strdup(tf_ds9_get(ds9, "regions -format ds9 -system image -strip no"));
    if (listing)
        keep_lone(listing);
    return listing;
}

/* Reads one entry, which ends at a semicolon. Returns false if it is not a known shape. */
static bool parse_shape(const char *text, tf_regions *regions)
{
    shape s = {.excluded = *text == '-', .v = regions->numbers + regions->nnumbers};

    text += s.excluded;
    s.kind = kind_of(text);
    if (s.kind == SHAPE_KINDS)
        return false;
    text = strchr(text, '(');
    do {
        char *end = NULL;
        double value = strtod(text + 1, &end);
        if (end == text + 1 || !isfinite(value))
            return false;
        regions->numbers[regions->nnumbers++] = value;
        s.n++;
        text = end;
    } while (*text == ',');
    regions->shape[regions->count++] = s;
    return *text == ')' && s.n >= kinds[s.kind].least;
}

static tf_status parse_shapes(const char *text, tf_regions *regions, tf_error *err)
{
    bool included = false;

    for (size_t length = 0; *text; text += length + strspn(text + length, "; \n")) {
        length = strcspn(text, ";");
        if (!memchr(text, '(', length))
            continue;
        if (!parse_shape(text, regions))
            return tf_error_set(err, TF_EDATA,
                                "cannot sum over %.*s; select circles, ellipses, boxes, annuli, "
                                "polygons or points",
                                (int)(length < 60 ? length : 60), text);
        included = included || !regions->shape[regions->count - 1].excluded;
    }
    if (!included)
        return tf_error_set(
            err, TF_EDATA, "no region is selected; draw one, and click on it if there are several");
    return TF_OK;
}

tf_status tf_regions_parse(const char *text, tf_regions **regions, tf_error *err)
{
    /* Each number, and so each shape, takes at least two characters. */
    size_t most = strlen(text) / 2 + 1;
    tf_regions *made = calloc(1, sizeof *made + most * (sizeof(shape) + sizeof(double)));

    *regions = NULL;
    if (!made)
        return tf_error_set(err, TF_ENOMEM, "no memory for the regions");
    made->numbers = (double *)(made->shape + most);

    const tf_status status = parse_shapes(text, made, err);
    if (status == TF_OK)
        *regions = made;
    else
        free(made);
    return status;
}

static bool polygon_holds(const shape *s, double x, double y)
{
    size_t corners = s->n / 2;
    bool inside = false;

    for (size_t i = 0; i < corners; i++) {
        const double *a = &s->v[2 * i], *b = &s->v[2 * ((i + 1) % corners)];
        double side = (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
        if (side == 0 && (x - a[0]) * (x - b[0]) <= 0 && (y - a[1]) * (y - b[1]) <= 0)
            return true;
        if ((a[1] > y) != (b[1] > y) && (side > 0) == (b[1] > a[1]))
            inside = !inside;
    }
    return inside;
}

/* How far out the place is, where 1 is the edge of the ellipse or box of this size. */
static double reach(const shape *s, const double *size, double x, double y)
{
    double angle = s->v[s->n - 1] * M_PI / 180;
    double u = (x * cos(angle) + y * sin(angle)) / size[0];
    double w = (y * cos(angle) - x * sin(angle)) / size[1];

    return s->kind == BOX ? 2 * fmax(fabs(u), fabs(w)) : hypot(u, w);
}

static bool holds(const shape *s, double x, double y)
{
    static const double edge = 1e-9; /* allows for rounding in the rotation */
    double dx = x - s->v[0], dy = y - s->v[1], r = hypot(dx, dy);

    switch (s->kind) {
    case CIRCLE:
        return r <= s->v[2];
    case ANNULUS:
        return r >= s->v[2] && r <= s->v[s->n - 1];
    case POLYGON:
        return polygon_holds(s, x, y);
    case POINT:
        return dx > -0.5 && dx <= 0.5 && dy > -0.5 && dy <= 0.5;
    default:
        return reach(s, &s->v[s->n - 3], dx, dy) <= 1 + edge &&
               !(s->n > 5 && reach(s, &s->v[2], dx, dy) < 1 - edge);
    }
}

bool tf_regions_contain(const tf_regions *regions, double x, double y)
{
    bool inside = false;

    for (size_t i = 0; i < regions->count; i++) {
        if (!holds(&regions->shape[i], x, y))
            continue;
        if (regions->shape[i].excluded)
            return false;
        inside = true;
    }
    return inside;
}

static double outer_radius(const shape *s)
{
    if (s->kind == POLYGON || s->kind == POINT)
        return 0.5;
    if (s->kind == CIRCLE || s->kind == ANNULUS)
        return s->v[s->n - 1];
    return hypot(s->v[s->n - 3], s->v[s->n - 2]) / (s->kind == BOX ? 2 : 1);
}

void tf_regions_bound(const tf_regions *regions, tf_interval *x, tf_interval *y)
{
    *x = *y = (tf_interval){INFINITY, -INFINITY};
    for (size_t i = 0; i < regions->count; i++) {
        const shape *s = &regions->shape[i];
        size_t places = s->excluded ? 0 : s->kind == POLYGON ? s->n / 2 : 1;
        for (size_t j = 0; j < places; j++) {
            for (int side = -1; side <= 1; side += 2) {
                tf_interval_include(x, s->v[2 * j] + side * outer_radius(s));
                tf_interval_include(y, s->v[2 * j + 1] + side * outer_radius(s));
            }
        }
    }
}
