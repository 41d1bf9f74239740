# Loads maps into frames of their own. task/tfds9/maps.c sends this. The procedures are those of
# frame.tcl, fits.tcl, scale.tcl, colorbar.tcl and mask.tcl in DS9 8.4.

# `maps` lists each frame that was made, with its file.
namespace eval tfds9 {variable maps; lappend maps}

proc tfds9::keyword {frame name} {
    string trim [$frame get fits header keyword $name]
}

# The title is a region above the image, which the fits of regions pass over.
proc tfds9::title_map {frame quantity} {
    set title "[keyword $frame TFLINE][keyword $frame TFRANGE] [string tolower $quantity]"
    if {[set unit [keyword $frame BUNIT]] ne {}} {append title " \[$unit\]"}
    if {$quantity eq "VELOCITY" && [string is double -strict [set z [keyword $frame TFZ]]]} {
        append title [format " from z = %.6g" $z]
    }
    lassign [$frame get fits size] width height
    set place [expr {($width + 1) / 2.0}],[expr {0.5 + $height + 0.04 * max($width, $height)}]
    # A region's text cannot hold braces or line ends.
    set title [regsub -all {[[:cntrl:]]} [string map {\{ ( \} ) \\ /} $title] { }]
    variable region "image\n# text($place) text={$title} color=black\
        font=\"helvetica 10 normal roman\" select=0 highlite=0 edit=0 move=0 tag={trendfilt}\n"
    $frame marker command ds9 var ::tfds9::region
}

# White is the zero of velocity, so blank pixels are grey.
proc tfds9::colour_map {frame quantity} {
    global scale
    $frame nan color gray70
    set scale(type) linear
    ChangeScale
    set scale(mode) [expr {$quantity eq "AREA" ? 99.5 : 95}]
    ChangeScaleMode
    ChangeColormapName [expr {$quantity in {VELOCITY CENTER} ? "h5_bluered" : "viridis"}]
    lassign [$frame get clip] low high
    if {$quantity eq "VELOCITY" && $low < $high} {
        set scale(max) [expr {max(abs($low), abs($high))}]
        set scale(min) [expr {-$scale(max)}]
        ChangeScaleLimit
    }
}

# The area is measured in every spaxel, and is only covered where the line is not detected.
proc tfds9::mask_map {frame name} {
    foreach {setting value} {color gray70 mark zero blend source} {$frame mask $setting $value}
    LoadFitsFile $name mask {}
}

# A frame of the last maps is deleted only if it still shows its file.
proc tfds9::load_maps {path line args} {
    variable maps
    set cube $::current(frame)
    foreach {frame name} $maps {
        if {$frame in $::ds9(frames) && [$frame get fits file name full] eq $name} {
            if {$frame eq $cube} {set cube $::tfds9::cube}
            DeleteSingleFrame $frame
        }
    }
    set maps {}
    set prefix [expr {$line eq {} ? {} : "${line}_"}]
    foreach quantity $args {
        CreateFrame
        set frame $::current(frame)
        LoadFitsFile $path\[$prefix$quantity\] {} {}
        lappend maps $frame [$frame get fits file name full]
        colour_map $frame $quantity
        title_map $frame $quantity
        if {$line ne {} && $quantity eq "AREA"} {mask_map $frame $path\[${prefix}DETECTED\]}
    }
    set ::tfds9::cube $cube
    if {$cube in $::ds9(frames)} {GotoFrame $cube}
}
