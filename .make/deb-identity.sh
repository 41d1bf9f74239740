#!/bin/sh
# Usage: deb-identity.sh VERSION DEBIAN_FOLDER
# Gives the packaging in that folder its version, date and maintainer.
set -eu

name=${DEBFULLNAME:-$(git config user.name 2>/dev/null || echo "Unnamed builder")}
address=${DEBEMAIL:-$(git config user.email 2>/dev/null || echo builder@placeholder.invalid)}
case $address in
*\<*) maintainer=$address ;;
*) maintainer="$name <$address>" ;;
esac

cat >"$2/changelog" <<END
trendfilt ($1) unstable; urgency=medium

  * Build version $1 with "make deb".

 -- $maintainer  $(date -R -d "@${SOURCE_DATE_EPOCH:-$(date +%s)}")
END
echo "Maintainer: $maintainer" | sed -i '/^Source:/r /dev/stdin' "$2/control"
