#!/bin/sh
# The shared library exports exactly the pinned functions and needs only OpenCL and the C library.
# The static one has no global name without the prefix, and no writable data but the two words
# that guard the driver.
set -eu
: "${srcdir:=.}"
shared=.libs/libaoresp.so static=.libs/libaoresp.a
test -e $shared || test -e $static

fail_on_output() {
    found=$(cat)
    [ -z "$found" ] || {
        echo "$1: $found" >&2
        exit 1
    }
}

if [ -e $shared ]; then
    nm -D --defined-only $shared | awk '{ print $3 }' | LC_ALL=C sort |
        diff "$srcdir/tests/exported-symbols" -
    objdump -p $shared | awk '$1 == "NEEDED" && $2 !~ /^(lib(OpenCL|m|c|pthread|asan|ubsan)\.|ld-)/' |
        fail_on_output 'other libraries'
    nm -D --undefined-only $shared | awk '$2 ~ /^(printf|fprintf|puts|perror|exit|abort)(@|$)/' |
        fail_on_output 'printing or exiting'
fi
if [ -e $static ]; then
    nm -g --defined-only $static | awk 'NF == 3 && $3 !~ /^(aoresp_|__odr_asan)/' |
        fail_on_output 'no prefix'
    objdump -t $static | awk '/ O \.(data|bss)\t/ && $NF !~ /^(__odr_asan|__unnamed_|\.L)|listing_lock|driver_process/' |
        fail_on_output 'global state'
fi

# Usage: in_layers FOLDER TOP LAYER... Each layer includes only from those after it.
in_layers() {
    folder=$1 above=$2
    shift 2
    for layer; do
        grep -rnE "#include \"($above)[/.]" "$srcdir/$folder/$layer" | fail_on_output 'an include from above'
        above="$above|$layer"
    done
}
in_layers lib context site scans matches noise search refit stages input device base
in_layers tools main commands bench selftest write read common
grep -rn 'aoresp_[a-z]*(' "$srcdir/lib/base" | fail_on_output 'a public call from lib/base'
