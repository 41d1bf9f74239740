/* The plan of an input: which arrays make up each of its series. It is made when the input is
 * opened, and load.c follows it for each series. */
#ifndef TF_TABLE_PLAN_PLAN_H
#define TF_TABLE_PLAN_PLAN_H

#include "table/plan/partition.h"
#include "table/plan/table.h"

#include "table/conventions/quality.h"

typedef enum {
    TF_ROLE_X,
    TF_ROLE_Y,
    TF_ROLE_ERROR,
    TF_ROLE_FLAG,
    TF_ROLE_EXTRA_FLAG,  /* a second column of flags, any of which excludes a point */
    TF_ROLE_LIMIT,       /* not 0 where y is only a limit */
    TF_ROLE_FRACTION,    /* of a bin that was exposed */
    TF_ROLE_DURATION,    /* of a bin */
    TF_ROLE_LOWER_ERROR, /* if there is one, TF_ROLE_ERROR is the upper error */
    TF_ROLE_LENGTH,      /* one for a series: how many elements of its cell are filled */
    TF_ROLE_STEP,        /* one for a series, for TF_X_STEPPED */
    TF_ROLE_ORIGIN,      /* likewise: the pixel, from 1, at which x has its stored value */
    TF_ROLE_X_END,       /* of a bin, if TF_ROLE_X is its start; x is then its middle */
    TF_ROLE_ZERO_POINT,  /* of y, in magnitudes */
    TF_ROLE_CONDITION,   /* the first of those that `useif` tests */
    TF_ROLES = TF_ROLE_CONDITION + TF_MAX_CONDITIONS
} tf_role;

/* That of a flux in microjanskys, for AB magnitudes. */
#define TF_ZERO_POINT 23.9

typedef struct {
    double value;
    bool unequal;
    double *matches; /* from malloc: the role's values, if the table has words; or NULL */
} tf_condition;

typedef enum {
    TF_X_STORED,
    TF_X_LOG10,
    TF_X_LN,
    TF_X_STEPPED, /* X + (pixel - ORIGIN) * STEP */
    TF_X_AXIS     /* from an image's header */
} tf_x_form;

/* Coordinates that are computed. A position counts from 0 on each axis of the grid. */
typedef struct tf_coordinates tf_coordinates;
struct tf_coordinates {
    /* Fills x[n] from position onward, in steps. `calibrated` is false if they are only pixels. */
    tf_status (*values)(tf_coordinates *axis, const int64_t *position, int64_t step, size_t n,
                        double *x, bool *calibrated, tf_error *err);
    /* IRAF's number for the line at position. False if it has none. */
    bool (*aperture)(const tf_coordinates *axis, const int64_t *position, int64_t *aperture);
    void (*close)(tf_coordinates *axis);
};

/* Series that differ only in their place on a grid, or in their part of a table's rows. */
typedef struct {
    tf_grid grid;
    tf_partition parts;
    tf_source array[TF_ROLES];
    tf_x_form x_form;
    tf_coordinates *axis; /* of an image, even where x is stored */
    tf_error_kind error_kind;
    double error_factor; /* as in tf_layout */
    tf_quality quality;
    double duration_unit; /* in seconds */
    double rate_unit;     /* in counts per second */
    double *limits; /* from malloc: the values of TF_ROLE_LIMIT, if the file has them as words */
    tf_condition condition[TF_MAX_CONDITIONS];
    bool in_cube, is_cube; /* its series are spaxels; and there are several */
    bool is_section;       /* the user gave one */
    bool is_band;          /* one of several columns of y in a table */

    tf_x_kind x_kind;
    tf_y_kind y_kind;
    char x_name[TF_TEXT_SIZE], x_unit[TF_TEXT_SIZE], y_name[TF_TEXT_SIZE], y_unit[TF_TEXT_SIZE];
    char source[TF_ROLE_EXTRA_FLAG + 1][TF_TEXT_SIZE]; /* by role; "" for none */
    char *notes;                                       /* see tf_note */

    size_t before; /* series in earlier groups */
} tf_group;

/* How confident the reader is that an HDU is the one the user means. The HDUs with the highest
 * confidence are read. */
typedef enum {
    TF_CONFIDENCE_NONE,     /* nothing in it is recognised */
    TF_CONFIDENCE_GUESS,    /* an unlabelled pair of columns, or an extension without coordinates */
    TF_CONFIDENCE_PARTIAL,  /* only x or only y is recognised */
    TF_CONFIDENCE_PRIMARY,  /* a primary image without coordinates */
    TF_CONFIDENCE_LIKELY,   /* names that resemble known ones */
    TF_CONFIDENCE_KNOWN,    /* known names, or a spectral axis */
    TF_CONFIDENCE_REQUESTED /* columns named by the user */
} tf_confidence;

typedef struct {
    tf_read_request request;
    size_t ngroups, room;
    tf_group *group;
} tf_plan;

/* A new, empty group at the end of the plan; NULL without memory. It moves the others. */
tf_group *tf_plan_add(tf_plan *plan);

/* Removes the groups from number `first` up to, but not including, `end`. */
void tf_plan_drop(tf_plan *plan, size_t first, size_t end);

void tf_plan_free(tf_plan *plan);

int64_t tf_group_series(const tf_group *group);

/* Whether a column, from 0, has a role other than in a condition. */
bool tf_group_uses(const tf_group *group, int column);

/* The place on the grid of a series of the group, and its part of the rows or NULL. */
const tf_subset *tf_group_locate(const tf_group *group, int64_t index, int64_t *position);

/* Sets x_form, x_kind, x_name and the source of x for a stored x of this title. */
void tf_group_name_x(tf_group *group, const char *title, const char *unit);

/* Puts a scale keyword of y's header, which may be NULL, into y_unit. */
void tf_group_scale_unit(tf_group *group, const tf_header *header);

/* Sets error_factor from the units as the file gives them, once the kinds of y and of the errors
 * are known. Adds a note if the units differ and cannot be converted. */
void tf_group_convert_errors(tf_group *group, const char *unit, const char *y_unit);

#endif
