#!/bin/sh
# Usage: unshare --mount --pid --fork overlay.sh COMMAND...
# Runs the command with its changes to the system's folders held in memory.
set -eu

[ $$ = 1 ] || { echo "overlay.sh: this needs namespaces of its own; run make test-deb" >&2 && exit 1; }
mount -t tmpfs changes /run
for folder in etc usr var; do
    mkdir -p "/run/changes/$folder" "/run/work/$folder"
    mount -t overlay trendfilt-test "/$folder" \
        -o "lowerdir=/$folder,upperdir=/run/changes/$folder,workdir=/run/work/$folder"
done
"$@"
