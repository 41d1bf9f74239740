# Gives every user of Debian's DS9 the Trend filter menu.
#
# DS9 looks for Analysis files only in a user's own folders, /usr/local and /opt, where a package
# may put nothing. But its library is on Tcl's auto_path, so it reads this file as it starts,
# perhaps several times, and before it has defined its procedures. It sets ds9(init) once it has.

namespace eval ::trendfilt_menu {
    proc await_user_files {args} {
        trace remove variable ::ds9(init) write ::trendfilt_menu::await_user_files
        catch {trace add execution ::InitAnalysisFile leave ::trendfilt_menu::add}
    }

    # A menu that the user has installed takes its place. A DS9 that differs must still start.
    proc add {args} {
        catch {
            set commands [array get ::ianalysis menu,*,cmd]
            if {$::panalysis(autoload) && ![string match *tfds9* $commands]} {
                ProcessAnalysisFile /usr/lib/iraf/extern/trend/par/trendfilt.ds9
            }
        }
    }

    if {[trace info variable ::ds9(init)] eq {} && ![info exists ::ds9(init)]} {
        trace add variable ::ds9(init) write ::trendfilt_menu::await_user_files
    }
}
