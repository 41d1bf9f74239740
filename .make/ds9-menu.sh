#!/bin/sh
# Usage: ds9-menu.sh FOLDER
# Writes DS9's menu for the tfds9 in that folder. An Analysis file has no way to escape its special
# characters, so with those in the folder's name the menu relies on PATH.
set -eu
export LC_ALL=C

program=$(realpath -m "$1")/tfds9
case $program in *[][\#\$\{\}\\]* | *[![:print:]]*) program=tfds9 ;; esac
sed "s#^{tfds9}#{$(echo "$program" | sed 's/&/\\&/g')}#" par/trendfilt.ds9
