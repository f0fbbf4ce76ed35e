#!/bin/sh
# Runs one Lua file for `make check`: a busted spec, or a case that must pass `gbh check`.
set -eu
file=$1
name=$(basename "$file" .lua)

case $file in
*_spec.lua)
    if ! busted=$(command -v busted); then
        echo "skipped: needs busted (Debian package lua-busted)"
        exit 77
    fi
    file=$(realpath "$file")
    cd "$GBH_SOURCE"
    exec "$LUA" "$busted" --ignore-lua --output=TAP "$file"
    ;;
*/ex3-penalty-2.lua)
    exec "$GBH" check "$file"
    ;;
*/ex3-*) # as far as the FEniCS values go
    exec "$GBH" check "$file" --set time.stop=80 --set time.snapshots=1,10,40,80
    ;;
*cases/paper/*) # always solved anew; the results are kept for the closing tables
    rm -f "out/check/$name"-[cd][gr]-*.json
    exec "$GBH" check "$file" --results out/check
    ;;
*)
    exec "$GBH" check "$file"
    ;;
esac
