/* Lists of lines, and where a redshift puts them. */
#ifndef TF_FIND_LIST_H
#define TF_FIND_LIST_H

#include "base/string/ranges.h"

#define TF_LIST_WORDS "galaxy quasar star"

typedef enum { TF_LIST_GALAXY, TF_LIST_QUASAR, TF_LIST_STAR, TF_LIST_OWN } tf_list_kind;

/* Lines of a family share a velocity and a width. A trough is the stars' absorption under a Balmer
 * line, and a caller's own lines may have either sign. */
typedef enum {
    TF_FAMILY_NARROW,
    TF_FAMILY_ABSORBED,
    TF_FAMILY_OWN,
    TF_FAMILY_BROAD,
    TF_FAMILY_TROUGH,
    TF_LINE_FAMILIES
} tf_line_family;

enum { TF_LINE_NAME = 32 };

typedef struct {
    char name[TF_LINE_NAME];
    double rest;     /* in the unit and medium of x */
    double strength; /* a typical one, where the strongest of a family is 1 */
    double share;    /* see tf_tie */
    int doublet;
    tf_line_family family;
    bool balmer;
} tf_listed;

/* What x is. At most one of the units is not 0; with none, x is a wavelength in any unit. */
typedef struct {
    double metres, hertz; /* an energy counts as a frequency */
    double speed;         /* in km/s */
    bool air;
} tf_line_axis;

/* Start from {0}, with the axis set, and free `line`. */
typedef struct {
    tf_line_axis axis;
    tf_list_kind kind;
    size_t count, room;
    tf_listed *line;
    const char *name; /* of a list of the user's own, for messages; may be NULL or "" */
} tf_line_list;

/* The axis must have metres or hertz. False if memory ran out. */
bool tf_list_build(tf_list_kind kind, tf_line_list *list);

/* From text that has a rest value on each line, and perhaps a name.
 * Status:   TF_EARG, naming the line; TF_ENOMEM */
tf_status tf_list_parse(const char *text, tf_line_list *list, tf_error *err);

/* Starts the message of a failure that is the list's with its name, and returns the status. */
tf_status tf_list_blame(const tf_line_list *list, tf_status status, tf_error *err);

/* Here and in the other files, a shift is log(1 + z). These convert it to x and back. */
double tf_list_place(const tf_line_axis *axis, double rest, double shift);
double tf_list_shift(const tf_line_axis *axis, double rest, double x);

/* The change of x for a unit of shift. */
double tf_list_lever(const tf_line_axis *axis, double x);

/* A vacuum wavelength in Angstroms as a value of x, and the reverse. */
double tf_list_from_vacuum(const tf_line_axis *axis, double angstroms);
double tf_list_to_vacuum(const tf_line_axis *axis, double x);

#endif
