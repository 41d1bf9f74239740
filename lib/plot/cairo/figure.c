#include "plot/cairo/figure.h"

#include <math.h>

#include "plot/cairo/tags.h"
#include "plot/cairo/text.h"

/* In points: font sizes, and spaces. */
static const double title_size = 9, label_size = 8.5, number_size = 7.5;
static const double margin = 6, row_height = 12, axis_height = 27, panel_gap = 4, key_width = 12;
static const double row_gap = 16, offset_height = 12; /* for each row, and each offset series */

/* Heights of the lower panels, as shares of the first one's. */
static const double residual_share = 0.34, normalised_share = 0.6, risk_share = 0.45,
                    closeup_share = 0.48;

/* The height that is allowed for a panel's tags before they are laid out, and for a close-up's. */
static const double tags_height = 42, closeup_tags_height = 22;

static tf_label number_text(double value, tf_ticks ticks)
{
    tf_label text = {0};

    tf_label_add(&text, "%s%.*f", value < 0 ? TF_MINUS : "", ticks.decimals, fabs(value));
    return text;
}

static double widest_number(cairo_t *cr, const tf_axis *axis, tf_ticks ticks)
{
    tf_label low = number_text(ceil(axis->min / ticks.step) * ticks.step, ticks);
    tf_label high = number_text(floor(axis->max / ticks.step) * ticks.step, ticks);

    return fmax(tf_text_width(cr, &low, number_size), tf_text_width(cr, &high, number_size));
}

/* One number would give no scale, so a small panel may get more than `most`. */
static tf_ticks ticks_of(const tf_axis *axis, double most)
{
    tf_ticks ticks = tf_axis_ticks(axis, most);

    for (int more = 3; more <= 6 && floor(axis->max / ticks.step) <= ceil(axis->min / ticks.step);
         more++)
        ticks = tf_axis_ticks(axis, more);
    return ticks;
}

static tf_ticks y_ticks(const tf_panel *panel, double height)
{
    return ticks_of(&panel->y, fmin(height / 13, 4 + height / 45));
}

static tf_ticks x_ticks(cairo_t *cr, const tf_panel *panel, double width)
{
    double widest = widest_number(cr, &panel->x, tf_axis_ticks(&panel->x, 10));

    return ticks_of(&panel->x, fmin(width / (widest + 14), 11));
}

static void add_tick_pair(cairo_t *cr, tf_box box, bool vertical, double place, double length)
{
    for (int far = 0; far <= 1; far++) {
        double inward = far ? -length : length;
        cairo_move_to(cr, vertical ? box.left + far * box.width : place,
                      vertical ? place : box.top + far * box.height);
        cairo_rel_line_to(cr, vertical ? inward : 0, vertical ? 0 : inward);
    }
}

static void draw_ticks(cairo_t *cr, const tf_panel *panel, tf_box box, bool vertical, bool numbered)
{
    const tf_axis *axis = vertical ? &panel->y : &panel->x;
    tf_ticks ticks = vertical ? y_ticks(panel, box.height) : x_ticks(cr, panel, box.width);
    double small = ticks.step / ticks.parts, bottom = box.top + box.height;
    long long last = llround(floor(axis->max / small + 1e-9));

    for (long long i = llround(ceil(axis->min / small - 1e-9)); i <= last; i++) {
        double value = (double)i * small;
        double place = vertical ? tf_paint_y(panel, box, value) : tf_paint_x(panel, box, value);
        bool major = i % ticks.parts == 0;
        add_tick_pair(cr, box, vertical, place, major ? 3.6 : 1.8);
        cairo_stroke(cr);
        if (!major || !numbered)
            continue;
        /* Numbers stay level with their own panel, clear of the next one's. */
        tf_anchor beside = {box.left - 3, fmin(fmax(place, box.top + 2), bottom - 2), 1, INFINITY,
                            .upright = false};
        tf_anchor below = {place, bottom + 7, 0.5, INFINITY, .upright = false};
        tf_text_write(cr, number_text(value, ticks), number_size, vertical ? beside : below);
    }
}

static void draw_uneven_ticks(cairo_t *cr, const tf_panel *panel, tf_box box)
{
    tf_tick ticks[TF_MAX_UNEVEN_TICKS];
    size_t count = tf_axis_uneven_ticks(&panel->y, box.height / 11, ticks);

    for (size_t i = 0; i < count; i++) {
        double place = tf_paint_y(panel, box, ticks[i].value);
        add_tick_pair(cr, box, true, place, 3.6);
        cairo_stroke(cr);
        tf_text_write(cr, number_text(ticks[i].value, (tf_ticks){.decimals = ticks[i].decimals}),
                      number_size, (tf_anchor){box.left - 3, place, 1, INFINITY, .upright = false});
    }
    if (!panel->tags) /* else it would be among their lines, and the title says it */
        tf_text_write(cr, (tf_label){"asinh scale"}, number_size,
                      (tf_anchor){box.left + 7, box.top + 10, 0, box.width, .upright = false});
}

/* What is written below a panel. */
typedef enum { NO_X, X_NUMBERS, X_NUMBERS_AND_TITLE } x_lettering;

/* `edge` is that of the room for the title and numbers of y. */
static void draw_panel(cairo_t *cr, const tf_panel *panel, tf_box box, double edge, x_lettering x)
{
    tf_tags_draw(cr, panel, box);
    tf_paint_layers(cr, panel, box);
    cairo_set_source_rgb(cr, 0, 0, 0);
    cairo_set_line_width(cr, 0.6);
    cairo_rectangle(cr, box.left, box.top, box.width, box.height);
    cairo_stroke(cr);
    cairo_set_line_width(cr, 0.5);
    if (panel->y.softness > 0)
        draw_uneven_ticks(cr, panel, box);
    else
        draw_ticks(cr, panel, box, true, true);
    draw_ticks(cr, panel, box, false, x != NO_X);
    tf_text_write(
        cr, panel->y.title, label_size,
        (tf_anchor){edge + 4, box.top + box.height / 2, 0.5, box.height + 8, .upright = true});
    if (x == X_NUMBERS_AND_TITLE)
        tf_text_write(cr, panel->x.title, label_size,
                      (tf_anchor){box.left + box.width / 2, box.top + box.height + axis_height - 7,
                                  0.5, box.width, .upright = false});
}

/* The layers that a legend lists, in the order of their importance. */
typedef struct {
    size_t count;
    const tf_layer *layer[2 * TF_PANEL_LAYERS];
    const tf_label *note; /* after them, or NULL */
} legend;

static legend list_layers(const tf_panel *panel, const tf_panel *below)
{
    static const tf_layer_kind order[] = {TF_LAYER_DATA,     TF_LAYER_FIT,    TF_LAYER_BAND,
                                          TF_LAYER_KNOTS,    TF_LAYER_RUG,    TF_LAYER_REJECTED,
                                          TF_LAYER_FEATURES, TF_LAYER_MASKED, TF_LAYER_OFF_SCALE};
    legend list = {0};

    for (size_t k = 0; k < sizeof order / sizeof *order; k++) {
        if (order[k] == TF_LAYER_RUG && tf_panel_count(panel, TF_LAYER_KNOTS) > 0)
            continue;
        const tf_panel *from = below && tf_panel_count(panel, order[k]) == 0 ? below : panel;
        for (size_t i = 0; i < from->nlayers; i++) {
            if (from->layers[i].kind == order[k] && *from->layers[i].name.text)
                list.layer[list.count++] = &from->layers[i];
        }
    }
    return list;
}

static legend main_legend(const tf_scene *scene)
{
    legend list = list_layers(&scene->fit, &scene->residuals);

    for (size_t i = 0; i < scene->nkeys; i++)
        list.layer[list.count++] = &scene->keys[i];
    list.note = &scene->method;
    return list;
}

/* Sets the entries in rows from the top of the box, and returns the height that they take. */
static double set_legend(cairo_t *cr, const legend *list, tf_box box, bool draw)
{
    double x = 0, y = 0;

    for (size_t i = 0; i < list->count; i++) {
        const tf_layer *layer = list->layer[i];
        double width = key_width + 3 + tf_text_width(cr, &layer->name, number_size);
        if (x > 0 && x + width > box.width) {
            x = 0;
            y += row_height;
        }
        if (draw) {
            tf_paint_key(cr, layer, (tf_box){box.left + x, box.top + y + 1, key_width, 8});
            tf_text_write(cr, layer->name, number_size,
                          (tf_anchor){box.left + x + key_width + 3, box.top + y + 5, 0,
                                      box.width - key_width, .upright = false});
        }
        x += width + 9;
    }
    if (list->note && x > 0 && x + tf_text_width(cr, list->note, number_size) > box.width)
        y += row_height;
    if (list->note && draw)
        tf_text_write(
            cr, *list->note, number_size,
            (tf_anchor){box.left + box.width, box.top + y + 5, 1, box.width, .upright = false});
    return list->count ? y + row_height : 0;
}

static double count_rows(const tf_scene *scene)
{
    double rows = 0;

    for (; scene; scene = scene->next)
        rows++;
    return rows;
}

/* Close-ups stand in rows of this many. */
static size_t closeups_across(const tf_scene *scene)
{
    const size_t count = (size_t)count_rows(scene->closeup);

    return count == 4 || count <= 2 ? 2 : 3;
}

static double closeup_rows(const tf_scene *scene)
{
    return ceil(count_rows(scene->closeup) / (double)closeups_across(scene));
}

static double lower_share(const tf_scene *row)
{
    return !row->residuals.nlayers ? 0 : row->normalised ? normalised_share : residual_share;
}

double tf_figure_height(const tf_scene *scene, double width)
{
    double first = (90 + 0.25 * width) * (scene->closeup ? 0.72 : 1);
    double height = first + 2 * (margin + row_height) + axis_height;

    if (scene->next)
        height += count_rows(scene) * (0.5 * first + row_gap) - first;
    for (size_t i = 0; i < scene->fit.nlayers; i++)
        height += scene->offset && scene->fit.layers[i].kind == TF_LAYER_FIT ? offset_height : 0;
    for (const tf_scene *row = scene; row; row = row->next) {
        if (row->residuals.nlayers)
            height += lower_share(row) * (scene->next ? 0.5 : 1) * first + panel_gap;
        height += row->fit.ntags > 0 ? tags_height : 0;
    }
    height += closeup_rows(scene) * (closeup_share * first + closeup_tags_height + axis_height);
    if (scene->risk.nlayers)
        height += risk_share * first + axis_height + row_height + margin;
    return round(height);
}

/* The room for the title and numbers of y. The ticks are not yet known, so this assumes finer ones.
 */
static double left_margin(cairo_t *cr, const tf_scene *scene)
{
    double widest = 0;

    for (const tf_scene *row = scene; row; row = row->next) {
        const tf_panel *panels[] = {&row->fit, &row->residuals, &row->risk};

        for (size_t i = 0; i < 3; i++) {
            const double height = i == 0 && row == scene ? 300 : 90;
            if (i == 0 || panels[i]->nlayers)
                widest = fmax(widest, widest_number(cr, &panels[i]->y, y_ticks(panels[i], height)));
        }
    }
    return margin + 16 + widest;
}

/* The box is that of the row's first panel. Returns the bottom of its last. */
static double draw_row(cairo_t *cr, const tf_scene *row, tf_box box)
{
    x_lettering x = row->next ? X_NUMBERS : X_NUMBERS_AND_TITLE;

    box.top += tf_tags_lay_out(cr, &row->fit, box).height;
    draw_panel(cr, &row->fit, box, margin, row->residuals.nlayers ? NO_X : x);
    if (row->residuals.nlayers) {
        box.top += box.height + panel_gap;
        box.height *= lower_share(row);
        draw_panel(cr, &row->residuals, box, margin, x);
    }
    return box.top + box.height;
}

/* Sets the close-ups in rows from the top of the box, whose height is that of each one's panel.
 * Returns the height that they take. */
static double set_closeups(cairo_t *cr, const tf_scene *scene, tf_box box, bool draw)
{
    const size_t across = closeups_across(scene);
    const double pitch = (box.left + box.width - margin) / (double)across, top = box.top;

    for (const tf_scene *row = scene->closeup; row;) {
        const tf_scene *one = row;
        tf_box cell[3];
        double tags = 0;
        size_t count = 0;

        for (; row && count < across; row = row->next, count++) {
            const tf_panel *panel = &row->fit;
            const double lettering =
                (*panel->y.title.text ? 20 : 10) + widest_number(cr, &panel->y, y_ticks(panel, 90));

            cell[count] = (tf_box){margin + pitch * (double)count + lettering, 0, pitch - lettering,
                                   box.height};
            tags = fmax(tags, tf_tags_lay_out(cr, panel, cell[count]).height);
        }
        box.top += tags + panel_gap;
        for (size_t i = 0; draw && i < count; i++, one = one->next) {
            cell[i].top = box.top;
            draw_panel(cr, &one->fit, cell[i], margin + pitch * (double)i + 4, X_NUMBERS_AND_TITLE);
        }
        box.top += box.height + axis_height;
    }
    return box.top - top;
}

void tf_figure_draw(cairo_t *cr, const tf_scene *scene, double width, double height)
{
    bool risk = scene->risk.nlayers > 0;
    legend keys = scene->legend ? main_legend(scene) : (legend){0};
    legend risk_keys = scene->legend ? list_layers(&scene->risk, NULL) : (legend){0};

    cairo_set_source_rgb(cr, 1, 1, 1);
    cairo_paint(cr);
    tf_text_choose_font(cr);
    tf_box box = {.left = left_margin(cr, scene), .top = margin};
    box.width = fmax(width - box.left - 2 * margin, 10);
    if (*scene->title.text) {
        tf_text_write(cr, scene->title, title_size,
                      (tf_anchor){box.left, box.top + 4, 0, box.width, .upright = false});
        box.top += row_height + 1;
    }
    box.top += set_legend(cr, &keys, box, true);

    double spare = height - box.top - axis_height - margin / 2 -
                   (risk ? margin + set_legend(cr, &risk_keys, box, false) + axis_height : 0);
    double shares = risk * risk_share + closeup_rows(scene) * closeup_share;
    spare -= set_closeups(cr, scene, box, false);
    for (const tf_scene *row = scene; row; row = row->next) {
        spare -= (row->residuals.nlayers ? panel_gap : 0) + (row->next ? row_gap : 0);
        spare -= tf_tags_lay_out(cr, &row->fit, box).height;
        shares += 1 + lower_share(row);
    }
    double first = fmax(spare, 10) / shares;
    box.height = first;
    for (const tf_scene *row = scene; row; row = row->next)
        box.top = draw_row(cr, row, box) + (row->next ? row_gap : 0);
    box.top += axis_height;
    box.height = closeup_share * first;
    box.top += set_closeups(cr, scene, box, true);
    if (risk) {
        box.top += margin;
        box.top += set_legend(cr, &risk_keys, box, true);
        box.height = risk_share * first;
        draw_panel(cr, &scene->risk, box, margin, X_NUMBERS_AND_TITLE);
    }
}
