#!/bin/sh
# Prints a battery's charge and state. Usage: battery.sh [NAME], for a name of letters and digits.
set -eu

name=${1:-main}

# busctl prints the type first: d 71.6, s "charging".
property() {
    busctl get-property org.gauged.Gauged1 "/org/gauged/Gauged1/batteries/$name" org.gauged.Gauged1.Battery "$1"
}

percentage=$(property Percentage)
state=$(property State | cut -d '"' -f 2)

case $percentage in
*nan) echo "$name: charge unknown" ;;
*) LC_ALL=C printf '%s: %.0f %%, %s\n' "$name" "${percentage#d }" "$state" ;;
esac
