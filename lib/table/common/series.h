/* One spectrum or light curve as it was read, and where in its file it lies. */
#ifndef TF_TABLE_COMMON_SERIES_H
#define TF_TABLE_COMMON_SERIES_H

#include "base/error.h"
#include "base/sizes.h"
#include "mask/masked.h"

enum {
    TF_MAX_NOTES = 8, /* warnings kept for a series */
    TF_MAX_CARDS = 32 /* reference cards kept for a series */
};

/* A few words to follow a count: "flagged", "outside the sample". */
const char *tf_mask_name(tf_mask reason);

/* Counts by tf_mask as text, such as "3 not finite, 131 flagged". */
void tf_mask_describe(const size_t masked[TF_MASK_REASONS], char text[TF_NOTE_SIZE]);

typedef enum { TF_X_OTHER, TF_X_TIME, TF_X_SPECTRAL, TF_X_PIXEL } tf_x_kind;
typedef enum { TF_Y_OTHER, TF_Y_MAGNITUDE, TF_Y_COUNTS, TF_Y_RATE } tf_y_kind;

typedef enum { TF_MEDIUM_UNKNOWN, TF_MEDIUM_AIR, TF_MEDIUM_VACUUM } tf_medium;

/* "", "air" or "vacuum". */
const char *tf_medium_name(tf_medium medium);

/* How the file stores errors. The last two are sigma as a percentage and a fraction of |y|. */
typedef enum {
    TF_ERRORS_NONE,
    TF_ERRORS_SIGMA,
    TF_ERRORS_VARIANCE,
    TF_ERRORS_IVAR,
    TF_ERRORS_PERCENT,
    TF_ERRORS_RELATIVE
} tf_error_kind;

typedef enum { TF_STORAGE_NONE, TF_STORAGE_IMAGE, TF_STORAGE_TABLE, TF_STORAGE_TEXT } tf_storage;

/* Where the n values of one quantity lie. Sample i, from 0, is number first + i * stride (stride
 * may be negative), counting from 0 through
 *     an image:  its pixels in FITS order;
 *     a table:   the elements of the column, row after row;
 *     text:      the data rows, unless the series has `rows`. */
typedef struct {
    tf_storage store;
    int hdu;    /* from 0, the primary */
    int column; /* from 1; tables and text */
    int64_t first, stride;
    int64_t row; /* if not 0, a table's first and stride count within the cell of this row */
} tf_location;

typedef struct {
    tf_location y, error;
    int x_column;         /* from 1, if x is a column's own values; or 0 */
    bool error_elsewhere; /* `error` is in another file than the input */
    bool two_sided;       /* `error` is the upper error, and sigma its mean with the lower */
    tf_error_kind error_kind;
    double error_factor; /* turns standard errors from the unit they are stored in into y's */
    int naxes;           /* images: the whole HDU that holds y, whatever the section */
    int64_t shape[TF_MAX_AXES]; /* [naxes] */
    int axis;                   /* images: the axis along which x runs, from 0 */
    const int64_t *rows; /* [n] for one filter of several: sample i is number rows[i]; else NULL */
} tf_layout;

/* Start from a zeroed struct; tf_input_read reuses its arrays from one series to the next. */
struct tf_series {
    size_t n;                       /* samples in file order, unusable ones too */
    double *x, *y;                  /* [n] in the file's units; a logarithmic x is made linear */
    double *sigma;                  /* [n] standard errors, or NULL if there are none */
    unsigned char *mask;            /* [n] each a tf_mask */
    size_t masked[TF_MASK_REASONS]; /* points for each reason; [TF_MASK_NONE] are the usable */

    /* [n] Only with the option `poisson`, and NULL stands for 1. If y_kind is TF_Y_RATE, the count
     * in bin i is y[i] * exposure[i]. Otherwise it is y[i], and exposure[i] is the bin's exposure
     * as a fraction of the longest, so that a fitted rate is in counts per full bin. */
    double *exposure;

    /* With the option `shared_noise`, for a spaxel: as from tf_cube_noise. Otherwise zeros. */
    double correlation[2];

    size_t number;             /* from 1 in file order, whatever `apertures` selects */
    char label[TF_TEXT_SIZE];  /* "HDU 1 row 3", "aperture 12", "[3,4,*]", "filter V"; may be "" */
    int64_t aperture;          /* what `apertures` selects by: IRAF's aperture, or else number */
    char filter[TF_TEXT_SIZE]; /* "" unless the rows were grouped by filter */
    char object[TF_TEXT_SIZE]; /* by the rows' key or the OBJECT keyword; or "" */
    tf_layout layout;

    /* For combining: its filter and its object within the file, however they were named, or ""; and
     * whether the pipeline made it from the file's other series. */
    char band[TF_TEXT_SIZE], target[TF_TEXT_SIZE];
    bool is_sum;

    tf_x_kind x_kind;
    tf_y_kind y_kind;
    tf_medium medium;                                /* of a wavelength, where the file says */
    char x_name[TF_TEXT_SIZE], x_unit[TF_TEXT_SIZE]; /* for axes and columns; a unit may be "" */
    char y_name[TF_TEXT_SIZE], y_unit[TF_TEXT_SIZE];

    /* What was taken, to print: "10^LOGLAM", "FLUX", "IVAR (inverse variance)", "AND_MASK != 0".
     * The last two are "none" if there are none. */
    char x_source[TF_TEXT_SIZE], y_source[TF_TEXT_SIZE];
    char error_source[TF_TEXT_SIZE], flag_source[TF_TEXT_SIZE];

    size_t nwarnings;
    char warning[TF_MAX_NOTES][TF_NOTE_SIZE]; /* lines without the file's name */

    /* The header cards that give x its meaning (MJDREF, TIMESYS, SPECSYS and so on). */
    size_t ncards;
    char card[TF_MAX_CARDS][TF_CARD_SIZE];

    struct tf_series_arrays *arrays; /* private: owns the arrays */
};

/* The series' own arrays, as the numerical library takes them. */
tf_masked tf_series_masked(const tf_series *series);

/* The Julian date at x = 0, by the header; NaN if it does not say. */
double tf_series_time_zero(const tf_series *series);

/* TF_EDATA, with the reasons for masking, if the series has no usable point. */
tf_status tf_series_check(const tf_series *series, tf_error *err);

/* Returned: to  free it even after a failure */
tf_status tf_series_copy(const tf_series *from, tf_series *to, tf_error *err);

/* Frees the arrays and zeroes the struct. */
void tf_series_free(tf_series *series);

/* The rest is for the code that fills in a series. */

typedef struct {
    bool sigma, exposure;
    const int64_t *rows; /* [n] to copy into the layout; or NULL */
} tf_series_needs;

/* Empties a series, keeping its memory. */
void tf_series_clear(tf_series *series);

/* Gives a series arrays for n points, of which only the mask is cleared. */
tf_status tf_series_reserve(tf_series *series, size_t n, tf_series_needs needs, tf_error *err);

/* Adds a warning for each line of the text. */
void tf_series_warn(tf_series *series, const char *format, ...) TF_PRINTF(2, 3);

#endif
