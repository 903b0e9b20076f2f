#!/bin/sh
# Usage: tests/install.sh TREE
# Builds a copy of the sources (an unpacked tarball or a clone), installs it into a new prefix and
# DELETES the copy. Then the command, and the README's program as C, as C++, statically and through
# CMake, must all find the rotation. So must those of examples/, once the install has moved.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
prefix=$work/prefix
mv "$1" "$work/tree"
cd "$work/tree"
[ -e configure ] || autoreconf -i
./configure -q --prefix="$prefix"
make -s -j2 install >/dev/null
# shellcheck disable=SC2016 # backticks of Markdown
sed -n '/^```c$/,/^```$/p' README.md | grep -v '^```' >"$work/example.c"
cp -R examples "$work"
cd "$work"
rm -rf tree

export PKG_CONFIG_PATH="$prefix/lib/pkgconfig" LD_LIBRARY_PATH="$prefix/lib"
"$prefix/bin/aoresp" generate --truth truth.json pairs.npy
"$prefix/bin/aoresp" estimate --noise-bound 0.035 --truth truth.json pairs.npy |
    grep 'error from true model 0: 0\.0'
test -z "$(man --warnings -M "$prefix/share/man" aoresp 2>&1 >manual.txt)"
for option in $(for command in register align estimate generate selftest bench checkup; do "$prefix/bin/aoresp" $command --help; done |
    grep -o -e '--[a-z-]*' | sort -u); do
    grep -q -e "$option" manual.txt || { echo "the man page lacks $option" >&2 && exit 1; }
done

"$prefix/bin/aoresp" generate --truth /dev/null source.txt target.txt

cat >CMakeLists.txt <<'EOF'
cmake_minimum_required(VERSION 3.19)
project(example C)
set(aoresp_USE_STATIC ON)
find_package(aoresp REQUIRED)
set(version ${aoresp_VERSION})
find_package(aoresp 1.0...<${version} QUIET)
if(aoresp_FOUND)
  message(FATAL_ERROR "a range that ends below this version was accepted")
endif()
find_package(aoresp 1.0...${version} REQUIRED)
add_executable(example example.c)
target_link_libraries(example aoresp::aoresp)
EOF
cmake -S . -B cmake-build -DCMAKE_PREFIX_PATH="$prefix" >/dev/null
cmake --build cmake-build >/dev/null
# shellcheck disable=SC2046 # pkg-config prints several words
{
    cc -std=c11 -Wall -Wextra -Werror example.c $(pkg-config --cflags --libs aoresp) -o as-c
    c++ -std=c++20 -Wall -Werror -DCL_TARGET_OPENCL_VERSION=120 -include aoresp_cl.h -x c++ example.c \
        $(pkg-config --cflags --libs aoresp) -o as-c++
    cc example.c $(pkg-config --cflags aoresp) "$prefix/lib/libaoresp.a" \
        $(pkg-config --static --libs aoresp | sed 's/-laoresp//') -o as-static
}
for program in ./as-c ./as-c++ ./as-static cmake-build/example; do
    $program | grep '^90\.0 degrees about (-\?0\.00, -\?0\.00, 1\.00), 4 inliers$'
done

mv "$prefix" moved
cmake -S examples -B eigen-build -DCMAKE_PREFIX_PATH="$work/moved" >/dev/null
cmake --build eigen-build >/dev/null
eigen-build/eigen_points | grep '^100 inliers, 0\.0000 from the truth$'
eigen-build/register_scans source.txt target.txt | grep '^# the surfaces meet to 0\.0[01]'
