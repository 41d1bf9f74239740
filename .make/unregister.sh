#!/bin/sh
# Usage: unregister.sh BINDIR IRAFDIR
# Takes the installation in those folders out of this user's DS9 and IRAF. A menu or a registration
# for another installation stays.
set -eu

menu=${HOME-}/bin/trendfilt.ds9
if grep -qsF "{$(realpath -m "$1")/tfds9}" "$menu"; then
    rm "$menu"
    echo "Removed $menu."
fi
if [ -f "$2/trend.cl" ] &&
    grep -qsF "reset trend = \"$(realpath -m "$2")/\"" "${HOME-}/.iraf/loginuser.cl"; then
    "$2/bin/trendfilt-register" --remove
fi
