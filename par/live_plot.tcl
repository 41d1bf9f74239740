# Replaces the contents of DS9's plot window "trendfilt", and keeps the user's zoom.
# lib/ds9/plot_window.c sends this with each plot. It works on the state of DS9's own plot code,
# as in plot.tcl and plotstate.tcl of DS9 8.4. After any error the window is drawn anew over XPA.

namespace eval tfds9 {}

proc tfds9::select {graph {dataset {}}} {
    upvar #0 trendfilt plot
    set plot(graph,current) $graph
    set plot(graph,ds,current) [expr {$dataset ne {} ? $dataset : [lindex $plot($graph,dss) 0]}]
    PlotRestoreState trendfilt
}

proc tfds9::put_dataset {dataset} {
    upvar #0 trendfilt plot
    dict with dataset {}
    set xs [set ys [set errors {}]]
    if {$dim eq "xyey"} {
        foreach {x y error} $points {lappend xs $x; lappend ys $y; lappend errors $error}
        $plot(graph,ds,yedata) set $errors
    } else {
        foreach {x y} $points {lappend xs $x; lappend ys $y}
    }
    $plot(graph,ds,xdata) set $xs
    $plot(graph,ds,ydata) set $ys
    foreach {key value} [list line,width $width line,dash $dash line,color $colour \
            line,fill $fill line,fill,color $colour line,shape,symbol $symbol \
            line,shape,color $colour line,shape,fill 1 error,cap 0 error,color $bars] {
        set plot(graph,ds,$key) $value
    }
    if {[string trim $plot(graph,ds,name)] ne [string trim $name]} {
        PlotDataSetName trendfilt $name
    }
    PlotLineUpdateElement trendfilt
}

# Making a dataset is slow, so those that are there are filled again if they have the same columns.
proc tfds9::put_datasets {graph datasets} {
    upvar #0 trendfilt plot
    set dims [lmap dataset $datasets {dict get $dataset dim}]
    select $graph
    if {$dims ne [lmap number $plot($graph,dss) {set plot($graph,$number,dim)}]} {
        PlotDeleteDataSetAll trendfilt
        foreach dim $dims {
            PlotAddDataSet trendfilt $dim [expr {$dim eq "xy" ? {0 0} : {0 0 0}}]
        }
    }
    foreach number $plot($graph,dss) dataset $datasets {
        select $graph $number
        put_dataset $dataset
    }
}

proc tfds9::differ {a b} {
    foreach p $a q $b {
        if {abs($p - $q) > 1e-6 * abs([lindex $b 1] - [lindex $b 0])} {return 1}
    }
    return 0
}

# Converts limits from the numbers of one axis to those of another.
proc tfds9::convert {limits from to} {
    lmap limit $limits {
        expr {($limit * [dict get $from unit] + [dict get $from offset] - [dict get $to offset])
              / [dict get $to unit]}
    }
}

# The limits that the user has chosen, in the numbers of the new axis: "typed" into the Range
# dialog, and "dragged" with the mouse.
proc tfds9::zoom_of {graph name new} {
    upvar #0 trendfilt plot
    set typed [list $plot($graph,axis,$name,min) $plot($graph,axis,$name,max)]
    set dragged [lmap end {-min -max} {$plot($graph,graph) axis cget $name $end}]
    if {$plot($graph,axis,$name,auto) || {} in $typed || {} in $dragged} {
        return {}
    }
    if {[info exists plot($graph,drawn,$name)]} {
        set old $plot($graph,drawn,$name)
    } elseif {[string trim $plot($graph,axis,$name,title)] eq [dict get $new title]} {
        set old [dict replace $new limits $typed]
    } else {
        return {}
    }
    set zoom {}
    if {[differ $typed [dict get $old limits]]} {dict set zoom typed [convert $typed $old $new]}
    if {[differ $dragged $typed]} {dict set zoom dragged [convert $dragged $old $new]}
    return $zoom
}

# A zoom is given up if it would show none of the new data, as in another echelle order.
proc tfds9::is_in_view {zoom axis} {
    lassign [dict get $axis limits] min max
    dict for {kind limits} $zoom {
        if {[lindex $limits 1] < $min || [lindex $limits 0] > $max} {return 0}
    }
    return 1
}

proc tfds9::put_axis {graph name axis zoom} {
    upvar #0 trendfilt plot
    set limits [expr {[dict exists $zoom typed] ? [dict get $zoom typed] : [dict get $axis limits]}]
    lassign $limits plot(graph,axis,$name,min) plot(graph,axis,$name,max)
    set plot(graph,axis,$name,auto) 0
    foreach key [expr {$zoom eq {} ? {title flip log} : {title flip}}] {
        set plot(graph,axis,$name,$key) [dict get $axis $key]
    }
    set plot($graph,drawn,$name) $axis
}

# The last step back out of the mouse's zooms must show the new plot, not the one first zoomed.
proc tfds9::reset_zoom_stack {graphs keep} {
    upvar #0 trendfilt plot
    upvar #0 ::blt::ZoomStack::_private($plot([lindex $graphs 0],graph),stack) stack
    if {![info exists stack] || $stack eq {}} {
        return
    }
    set whole {}
    foreach widget [lmap graph $graphs {set plot($graph,graph)}] {
        foreach name {x y} {
            set command [list $widget axis configure $name]
            foreach option {-min -max -logscale} {
                lappend command $option [$widget axis cget $name $option]
            }
            append whole $command \n
        }
    }
    set stack [expr {$keep ? [lreplace $stack end end $whole] : {}}]
}

# Each panel is a dictionary of the axes x and y, and a list of datasets.
proc tfds9::redraw {title method fit residuals} {
    upvar #0 trendfilt plot
    set graphs $plot(graphs)
    if {[llength $graphs] != 2 || $plot(canvas,layout) ne "strip"} {
        error "the window has other panels"
    }
    lassign $graphs top bottom
    if {[info exists plot(tags)]} {
        unset plot(tags)
        erase_tags $plot($top,graph)
    }
    set panels [dict create $top $fit $bottom $residuals]
    set zoom($top,x) [set zoom($bottom,x) [zoom_of $top x [dict get $fit x]]]
    set keep [is_in_view $zoom($top,x) [dict get $fit x]]

    dict for {graph panel} $panels {
        set zoom($graph,y) [zoom_of $graph y [dict get $panel y]]
        if {!$keep} {
            set zoom($graph,x) [set zoom($graph,y) {}]
        }
        put_datasets $graph [dict get $panel datasets]
        foreach name {x y} {
            put_axis $graph $name [dict get $panel $name] $zoom($graph,$name)
        }
        if {$graph == $top} {set plot(graph,title) $title} else {set plot(graph,legend,title) $method}
        PlotSaveState trendfilt
    }
    select $top
    PlotChangeAxis trendfilt
    reset_zoom_stack $graphs $keep
    foreach key [array names zoom] {
        lassign [split $key ,] graph name
        if {[dict exists $zoom($key) dragged]} {
            lassign [dict get $zoom($key) dragged] min max
            $plot($graph,graph) axis configure $name -min $min -max $max
        }
    }
    update idletasks
}
