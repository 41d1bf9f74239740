/* A task's parameters, as the task sees them, whichever front end supplied them.
 *
 * They come from a .par file, which the build makes from par/parameters.txt:
 *
 *     input,s,a,,,,"Input files"               no default: must be given, or is asked for
 *     output,s,a,"",,,"Output files"           positional, and may be left out
 *     degree,i,h,2,0,3,"Degree"                hidden, with limits; INDEF is refused...
 *     gamma,r,h,INDEF,0,,"Penalty"             ...unless the default or the prompt has INDEF
 *     rule,s,h,"min","min|1se",,"Rule"         choices; the task gets the full word
 *     chi2red,r,h,INDEF,,,"Result: chi2/dof"   a prompt that starts so marks an output
 *     mode,s,h,"ql",,,                         the last line
 *
 * The types are s, b, i, r and f. Lines stay within 130 characters, and no name is a Python
 * keyword or "parfile". No choice begins another, which ecl would find ambiguous. The CL keeps
 * an output for the next run, so none is also an input.
 *
 * In the shell, the names after a comment line take no abbreviation from those before it. The CL
 * does its own matching, so each one that would be lost there needs such a line before those names:
 *
 *     # In the CL, ga is short for gamma
 *
 * There, an input can show a result without ever taking it as its value. A comment says:
 *
 *     # In the CL, z shows redshift until it is set
 *
 * The getters cannot fail, and may be called from any thread. A name that the .par file
 * lacks, or a getter of the wrong type, is a fault in the program and aborts it.
 */
#ifndef TF_FRONT_PARAM_H
#define TF_FRONT_PARAM_H

#include <stdbool.h>
#include <stddef.h>

typedef struct task_params task_params;

/* For code that several tasks share. */
bool param_exists(const task_params *par, const char *name);

/* The value of a parameter of any type as text, which lasts as long as par. */
const char *param_string(const task_params *par, const char *name);

bool param_bool(const task_params *par, const char *name);

/* A real or an integer; NaN for INDEF. */
double param_real(const task_params *par, const char *name);

/* 0 for INDEF, which param_is_indef tells apart. */
long param_int(const task_params *par, const char *name);
bool param_is_indef(const task_params *par, const char *name);

/* The place of the value among the parameter's choices, from 0. */
int param_choice(const task_params *par, const char *name);

/* Whether the value is the built-in default. */
bool param_is_default(const task_params *par, const char *name);

/* Whether it was on the shell's command line, or is not the default. */
bool param_is_given(const task_params *par, const char *name);

/* Whether an optional positional parameter has a value that the CL held from before this run. */
bool param_is_remembered(const task_params *par, const char *name);

/* Empties such a parameter, for this run and, if that succeeds, in the CL. */
void param_forget(task_params *par, const char *name);

/* The name of input parameter number index, from 0 in the file's order; NULL past the last.
 * Outputs and "mode" are left out. */
const char *param_name(const task_params *par, size_t index);

/* Sets an output, from one thread at a time. A value that is not finite becomes INDEF. An output
 * that a run does not set goes back to its default. */
void param_set_real(task_params *par, const char *name, double value);

#endif
