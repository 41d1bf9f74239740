#include "ds9/overlap.h"

#include <unistd.h>

/* A follower is usually ended by a signal, so it is DS9 that watches for its end. */
static const char procedures[] =
    "namespace eval tfds9 {}\n"
    "proc tfds9::must_not_nest {} {\n"
    "    for {set i [info frame]} {$i > 0} {incr i -1} {\n"
    "        set frame [dict merge {proc {}} [info frame $i]]\n"
    "        if {[regexp {^::XPA(Rcvd|Send)} [dict get $frame proc]]} {return 1}\n"
    "    }\n"
    "    return 0\n"
    "}\n"
    "proc tfds9::watch_clients {args} {\n"
    "    variable clients\n"
    "    lappend clients {*}$args\n"
    "    set clients [lmap pid $clients {if {![file exists /proc/$pid]} continue; set pid}]\n"
    "    after cancel tfds9::watch_clients\n"
    "    if {$clients ne {}} {return [after 250 tfds9::watch_clients]}\n"
    "    rename ::update {}\n"
    "    rename ::tfds9::plain_update ::update\n"
    "}\n"
    "if {[info commands tfds9::plain_update] eq {}} {\n"
    "    rename update tfds9::plain_update\n"
    "    proc update {args} {\n"
    "        if {$args eq {} && [tfds9::must_not_nest]} {set args idletasks}\n"
    "        uplevel 1 [list ::tfds9::plain_update {*}$args]\n"
    "    }\n"
    "}\n";

void tf_ds9_allow_overlap(tf_ds9 *ds9)
{
    char script[sizeof procedures + 64];

    (void)snprintf(script, sizeof script, "%stfds9::watch_clients %ld", procedures, (long)getpid());
    (void)tf_ds9_try(ds9, "tcl", script);
}
