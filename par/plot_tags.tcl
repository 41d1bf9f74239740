# Writes the names of features in DS9's plot window "trendfilt", as many as have room, and chooses
# them again after each zoom. lib/ds9/plot_window.c sends this after the plot.

namespace eval tfds9 {}

# Along the top is a row of places. The tags choose in order, and each takes the nearest that is
# free. They are then dealt out again from left to right, so that their lines do not cross.
proc tfds9::place_tags {g tags left right pitch} {
    set places [expr {($right - $left) / $pitch}]
    lassign [$g axis limits x] low high
    set taken {}
    set minors 0
    foreach tag $tags {
        lassign $tag x y text colour minor
        if {$x < $low || $x > $high || ($minor && $minors > $places / 4)} continue
        set wanted [expr {([$g axis transform x $x] - $left) / $pitch}]
        foreach step [expr {$minor ? {0} : {0 1 -1 2 -2 3 -3}}] {
            set place [expr {$wanted + $step}]
            if {$place >= 0 && $place < $places && ![dict exists $taken $place]} {
                dict set taken $place $tag
                incr minors $minor
                break
            }
        }
    }
    set order [expr {[$g axis cget x -descending] ? "-decreasing" : "-increasing"}]
    lmap place [lsort -integer [dict keys $taken]] \
            tag [lsort -real -index 0 $order [dict values $taken]] {
        list [expr {$left + $place * $pitch + $pitch / 2}] {*}$tag
    }
}

proc tfds9::write_tags {g} {
    upvar #0 trendfilt plot
    if {![winfo exists $g] || ![info exists plot(tags)]} {
        return
    }
    set view [list [$g axis limits x] [$g axis limits y] [winfo width $g] [winfo height $g]]
    if {$view eq $plot(tags,view)} {
        return
    }
    set plot(tags,view) $view
    erase_tags $g
    set font {helvetica -11}
    lassign [lsort -integer [lmap x [lindex $view 0] {$g axis transform x $x}]] left right
    lassign [lsort -integer [lmap y [lindex $view 1] {$g axis transform y $y}]] top bottom
    set count 0
    foreach placed [place_tags $g $plot(tags) $left $right 13] {
        lassign $placed pixel x y text colour
        set end [expr {$top + 8 + [font measure $font $text]}]
        lassign [lmap row [list [expr {$top + 4}] $end [expr {$end + 12}]] {
            $g axis invtransform y $row
        }] first last bend
        set column [$g axis invtransform x $pixel]
        set line [list $column $last $x $bend]
        if {[$g axis transform y $y] > $end + 12} {lappend line $x $y}
        $g marker create text tfds9_text[incr count] -text $text -font $font -rotate 90 -anchor n \
            -coords [list $column $first] -outline $colour -fill {}
        $g marker create line tfds9_line$count -coords $line -outline gray70 -under 1
    }
}

proc tfds9::erase_tags {g} {
    foreach name [$g marker names tfds9_*] {$g marker delete $name}
}

# The graph calls an axis's scroll command whenever it is laid out.
proc tfds9::tags_moved {g args} {
    after cancel [list tfds9::write_tags $g]
    after idle [list tfds9::write_tags $g]
}

# Each tag is a list of x, y, text, colour, and whether it is minor.
proc tfds9::show_tags {args} {
    upvar #0 trendfilt plot
    set g $plot([lindex $plot(graphs) 0],graph)
    set plot(tags) $args
    set plot(tags,view) {}
    $g axis configure x -scrollcommand [list tfds9::tags_moved $g]
    update idletasks
    write_tags $g
}
