#!/bin/sh
# Usage: probe.sh COMPILER [FLAG...]
# Fails, naming their Debian packages, if things that the build needs are missing.
# With LIBRARY_ONLY set, that is the build of libtrendfilt alone.
set -u
missing=
packages=

lack() {
    missing="$missing${missing:+, }$1"
    packages="$packages $2"
}

has_header() {
    header=$1
    shift
    echo "#include <$header>" | "$@" -E -x c - >/dev/null 2>&1
}

has_header stdio.h "$@" || lack "a C compiler" "gcc libc6-dev"
has_header Random123/philox.h "$@" || lack Random123 librandom123-dev
if [ -z "${LIBRARY_ONLY:-}" ]; then
    has_header bzlib.h "$@" || lack bzip2 libbz2-dev
    command -v "${PKG_CONFIG:=pkg-config}" >/dev/null || lack pkg-config pkg-config
    for pair in cfitsio:libcfitsio-dev wcslib:wcslib-dev zlib:zlib1g-dev cairo:libcairo2-dev \
        expat:libexpat1-dev; do
        "$PKG_CONFIG" --exists "${pair%:*}" 2>/dev/null || lack "${pair%:*}" "${pair#*:}"
    done
fi

if [ -n "$missing" ]; then
    echo "Cannot build without: $missing." >&2
    echo "On Debian or Ubuntu, run 'make demo', or: sudo apt-get install$packages" >&2
    exit 1
fi
[ -n "${LIBRARY_ONLY:-}" ] || has_header xpa.h "$@" ||
    echo "XPA (libxpa-dev) is missing: this build will not talk to DS9."
