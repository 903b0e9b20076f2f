#!/bin/sh
# The aoresp command, as a user runs it.
set -u
aoresp=$PWD/aoresp
kernels=$(cd "${srcdir:-.}/kernels" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" || exit 99
passed=0 failed=0

holds() {
    if "$@"; then
        passed=$((passed + 1))
    else
        failed=$((failed + 1))
        echo "FAIL: $*"
        cat out err
    fi
}

# gives STATUS PATTERN COMMAND...: results go to standard output, and all else to standard error.
gave() {
    status=$1 pattern=$2
    shift 2
    "$@" >out 2>err
    [ $? -eq "$status" ] || return 1
    case $status in
    0) [ ! -s err ] && grep -q -e "$pattern" out ;;
    1) [ -s err ] && grep -q -e "$pattern" out ;;
    *) [ ! -s out ] && grep -q -e "$pattern" err ;;
    esac
}
gives() { holds gave "$@"; }
estimate() { "$aoresp" estimate --noise-bound 0.035 "$@"; }
with() { (export "${1?}" && shift && "$@"); }
lines() { grep -c -e "$1" "$2"; }
no_time() { sed 's/"time_ms": [^,]*//'; }

"$aoresp" generate --matches 2000 --outliers 0.8 --truth truth.json --labels owners.txt pairs.txt
"$aoresp" generate --matches 4e4 --models 2 --truth two.json two.npy
"$aoresp" generate --matches 500 --outliers 1 --truth /dev/null noise.npy
"$aoresp" generate --matches 500 --outliers 0 --shape line --truth /dev/null line.npy
"$aoresp" generate --matches 500 --outliers 0.5 --shape cloud --rigid --truth moved.json moved.npy
cut -d ' ' -f 1-3 pairs.txt >source.txt
cut -d ' ' -f 4-6 pairs.txt >target.txt
right='error from true model 0: 0\.[01]'

# Usage
gives 0 '^aoresp [0-9]' "$aoresp" --version
gives 0 'selftest' "$aoresp" --help
gives 0 '--noise-bound' "$aoresp" estimate --help
gives 0 '^0  ' "$aoresp" devices
gives 2 'Usage' "$aoresp"
gives 2 'not a command' "$aoresp" solve
gives 0 '^noise bound: 0\.0[234].*from the data' "$aoresp" estimate pairs.txt
gives 2 'option --nonsense' estimate --nonsense pairs.txt
gives 2 '--seed needs a value' estimate pairs.txt --seed
gives 2 'not "0,1"' estimate --noise-bound 0,1 pairs.txt
gives 2 'positive and finite' estimate --noise-bound 0 pairs.txt
gives 2 'from 1 to 32' estimate --models -1 pairs.txt
gives 2 'auto, axis-angle, joint' estimate --method fast pairs.txt
gives 2 'three numbers' estimate --translation 1,2 pairs.txt
gives 2 'leave out' estimate --translation 0,0,0 --rigid pairs.txt

# Scans
"$aoresp" generate --points 20000 --truth scans.json left.ply right.npy
"$aoresp" generate --points 9000 --seed 1 --truth /dev/null other.txt unused.txt
gives 0 "$right" "$aoresp" register --truth scans.json left.ply right.npy --output both.ply --plot both.png
holds grep -aq '^element vertex 40000' both.ply
holds grep -q PNG both.png
gives 0 'angle  *0\.0[0-9]* deg' "$aoresp" register both.ply right.npy
gives 0 '"overlap": 0\.[67].*"voxel": 0\.125' "$aoresp" register --json --voxel 0.125 left.ply right.npy
gives 1 '"no_consensus".*"best_guess"' "$aoresp" register --json --voxel 9 --output none.ply left.ply right.npy
holds test ! -e none.ply
gives 2 'aoresp register' "$aoresp" estimate left.ply other.txt
gives 2 'a SOURCE and a TARGET' "$aoresp" register left.ply
gives 2 'not for two scans' "$aoresp" generate --outliers 0.5 a.ply b.ply
"$aoresp" register --transform pose.txt left.ply right.npy >/dev/null
gives 0 "$right" "$aoresp" register --guess pose.txt --truth scans.json left.ply right.npy
gives 1 no_consensus "$aoresp" register --guess pose.txt other.txt right.npy
head -n 2 pose.txt >half.txt
gives 2 'half.txt is no pose: it has 2 rows' "$aoresp" register --guess half.txt left.ply right.npy
gives 2 'other.txt' "$aoresp" register --guess other.txt left.ply right.npy
gives 0 '"surface_rms": 0\.0' "$aoresp" register --coarse --json --s 1 --co 1,2,3 left.ply right.npy
awk '{ print $1 * 25, $2 * 25, $3 * 25 } NR == 5 { print "nan nan nan" }' other.txt >large.txt
gives 0 'scale  *0\.0\(399\|400\)' "$aoresp" register --scale --output scaled.ply large.txt unused.txt
holds grep -aq '^element vertex 18000' scaled.ply
gives 0 'angle  *0\.0[0-9]* deg' "$aoresp" register scaled.ply unused.txt
gives 2 'writes PLY.*not \.las' "$aoresp" register --output both.las left.ply right.npy
cut -d ' ' -f 1,2 other.txt >flat-scan.txt
gives 2 'flat scans are not supported' "$aoresp" register flat-scan.txt right.npy
gives 2 'flat scans are not supported' "$aoresp" register --columns 1,2 left.ply right.npy
"$aoresp" generate --lidar --points 20000 --noise 0.002 --truth lidar.json here.ply there.ply
gives 0 "$right" "$aoresp" register --truth lidar.json here.ply there.ply
printf 'v %s\n' '0 0 0' '4 0 0' '3 2 0' '0 3 0' '0 0 2' '4 0 1' '3 2 0.85' '0 3 1.4' >block.obj
printf 'f %s\n' '1 4 3 2' '5 6 7 8' '1 2 6 5' '2 3 7 6' '3 4 8 7' '4 1 5 8' >>block.obj
gives 0 'angle  *0\.00' "$aoresp" register --output blocks.ply --plot blocks.png block.obj block.obj
holds grep -aq '^element face 24' blocks.ply
gives 0 'angle  *0\.00' "$aoresp" register blocks.ply block.obj

# Sites
"$aoresp" generate --points 10000 --truth site.json s0.ply 's 1.npy' =s2.txt
gives 0 '^ok: 3 scans in 1 group' "$aoresp" align --output site.ply --plot site.png --transforms poses.txt s0.ply 's 1.npy' =s2.txt
holds grep -aq '^element vertex 30000' site.ply
holds grep -q PNG site.png
holds grep -q '^"s 1.npy" 0 ' poses.txt
holds grep -q "^'=s2.txt 0 " poses.txt
gives 1 '"file": "other.txt", "group": 1.*"state": "unconfirmed"' "$aoresp" align --json other.txt s0.ply 's 1.npy'
gives 0 'nothing to be aligned with' "$aoresp" align s0.ply
gives 2 'the same file' "$aoresp" align s0.ply ./s0.ply
gives 2 'cannot read missing.ply' "$aoresp" align s0.ply missing.ply
gives 2 'not a plain file' "$aoresp" align s0.ply -
head -n 5 other.txt >few.txt
gives 2 'scan few.txt has too few' "$aoresp" align s0.ply few.txt
gives 2 'flat-scan.txt' "$aoresp" align s0.ply flat-scan.txt
gives 2 'is an input' "$aoresp" align --output s0.ply s0.ply other.txt

# Answers
gives 0 "$right" estimate --truth truth.json pairs.txt
gives 0 "$right" estimate --truth truth.json --repeat 3 --device cpu source.txt target.txt
gives 0 "$right" estimate --truth truth.json --columns 1,2,3,4,5,6 pairs.txt pairs.txt
gives 0 "$right" estimate --truth truth.json --method axis-angle --vote-all --directions - <pairs.txt
gives 0 'true model 1: 0\.0' estimate --truth two.json --models 3 two.npy
gives 0 '^{"status": "ok", "matches": 2000, "skipped": 0, "device": ".*"time_ms": .*"stddev_deg"' \
    estimate --json pairs.txt
gives 1 '"no_consensus".*"models": \[\], "best_guess": {"rotation"' estimate --json noise.npy
sed 's/.*/0.01/' pairs.txt >sigmas.txt
gives 0 "$right" "$aoresp" estimate --truth truth.json --sigmas sigmas.txt pairs.txt
gives 2 'its own bound' estimate --sigmas sigmas.txt pairs.txt
gives 2 'its own weight' "$aoresp" estimate --sigmas sigmas.txt --weights sigmas.txt pairs.txt
sed '7s/.*/0/' sigmas.txt >bad-sigmas.txt
gives 2 'bad-sigmas.txt:7: the sigma is 0' "$aoresp" estimate --sigmas bad-sigmas.txt pairs.txt
gives 0 '^model 0: 2000 inliers' "$aoresp" estimate --keep-all pairs.txt
gives 2 'leave out the noise bound' estimate --keep-all pairs.txt
printf 'dst_x,dst_y,src_x,src_y\n5,1,1,0\n3,0,0,2\n2,4,4,3\n' >flat.csv
gives 0 'angle  *90\.0000 deg about (-*0\.000000, -*0\.000000, 1\.0' "$aoresp" estimate --rigid flat.csv
cut -d , -f 3-4 flat.csv >flat-source.csv
gives 0 'angle  *90\.0000' "$aoresp" estimate --rigid --columns 1,2 flat-source.csv flat.csv
gives 2 'in a plane, and source.txt in space' "$aoresp" estimate flat-source.csv source.txt
printf '1 0 0 0 5 0\n0 2 0 9 0 0\n0 0 3 1 1 0\n' >hopeless.txt
gives 1 '"best_guess": {"rotation".*"inliers": 0,' estimate --json hopeless.txt
gives 1 '"degenerate".*"models": \[\]}' estimate --json --plot line.png line.npy
"$aoresp" generate --matches 150000 --outliers 0.997 faint.npy # large, with a vote worth sharing
estimate --json faint.npy | no_time >all-threads
holds grep -q '"status": "ok"' all-threads
estimate --json --threads 1 faint.npy | no_time >one-thread
holds cmp all-threads one-thread
estimate --json --device opencl faint.npy | no_time >all-threads
with POCL_MAX_PTHREAD_COUNT=1 estimate --json --device opencl faint.npy | no_time >one-thread
holds cmp all-threads one-thread
gives 1 '"warnings": \[{"code": "time_limit".*"best_guess"' estimate --json --time-limit 1e-9 faint.npy
holds grep -q 'no model was certain within the time limit' err
gives 2 'threads needs a whole number from 1' estimate --threads 0 pairs.txt
gives 2 'time-limit must be from' estimate --time-limit 0 pairs.txt

# Scale, axis, candidates and warnings
"$aoresp" generate --matches 500 --outliers 0.5 --shape cloud --scale 40 --axis 0,0,1 --truth scaled.json scaled.npy
gives 0 "$right" estimate --truth scaled.json --scale --axis 0,0,2 scaled.npy
holds grep -q -E '^  scale +(39\.9|40\.0)' out
gives 1 '"warnings": \[{"code": "needs_scale"' estimate --json --rigid scaled.npy
holds grep -q 'warning: needs_scale: .* pass --scale' err
gives 0 '"candidates": \[{"rotation"' estimate --json --candidates 3 pairs.txt
gives 2 'not zero' estimate --axis 0,0,0 pairs.txt
gives 2 'is zero' "$aoresp" generate --axis 0,0,0 none.npy
gives 0 '^ok' estimate --s 3 --re 1 --c 1,2,3,4,5,6 pairs.txt

# Named points
printf 'Name,E,N,H\n=A,0,0,0\nB,9,0,1\nC,0,7,2\n"D,1",5,5,0\nE,2,8,3\nF,1,1,1\n' >local.csv
printf 'Name,Northing,Easting,Height\nB,9,0,1\n=A,0,0,0\nC,0,-7,2\n"D,1",5,-5,0\nE,2,-8,4\nG,3,3,3\n' >grid.csv
holds estimate --rigid --by-name --residuals residuals.csv local.csv grid.csv >out 2>err
holds grep -q '^  angle  *90\.0000 deg about (.*, 1\.000000)' out
holds grep -q '^target: columns 3 (Easting), 2 (Northing), 4 (Height) of grid.csv' out
holds grep -q '^    5  *1   none  E$' out
holds test "$(lines '1 name has no partner.*"[FG]"' err)" -eq 2
holds test "$(lines "^\(1,'=A,0,\|4,\"D,1\",0,\|5,E,-1,\(1\|0\.99999\)\)" residuals.csv)" -eq 3
estimate --rigid --json local.csv grid.csv >out 2>err
holds grep -q '"=A" is point 1 of local.csv, but point 2 .* --by-name' err
holds grep -q '"columns": {"source": \[2, 3, 4\], "target": \[3, 2, 4\]}' out
gives 0 '^target names: column 1 ' sh -c "'$aoresp' estimate --rigid --n 0.035 --name-column 1 local.csv grid.csv 2>/dev/null"
printf 'Name,weight\nE,1\nB,0\n"D,1",1\nC,1\n=A,1\n' >named-weights.csv
estimate --rigid --by-name --weights named-weights.csv --labels by-name.txt local.csv grid.csv >out 2>err
holds test "$(tr '\n' ' ' <by-name.txt)" = '0 -1 0 0 -1 '
sed '/^C,/d' named-weights.csv >lacking.csv
gives 2 'lacking.csv has no row named "C"' estimate --rigid --by-name --weights lacking.csv local.csv grid.csv
gives 2 'source.txt has no column of names' estimate --by-name local.csv source.txt
tail -n 1 grid.csv | cat grid.csv - >twice.csv
gives 2 'more than one point is named "G"' estimate --by-name local.csv twice.csv
printf 'target,source\n1,0\n0,1\n2,2\n3,3\n-1,4\n,5\n' >some.csv
gives 0 '^ok: 1 model in 6 matches (2 skipped' estimate --rigid --matches some.csv local.csv grid.csv

# Indices and weights
awk '{ print NR, 2001 - NR }' pairs.txt >indices.txt
awk '{ line[NR] = $0 } END { while (NR) print line[NR--] }' target.txt >reversed.txt
gives 0 "$right" estimate --truth truth.json --matches indices.txt --one-based source.txt reversed.txt
gives 2 'indices.txt:2000: the index 2000 is out of range.*--one-based' \
    estimate --matches indices.txt source.txt reversed.txt
awk '{ print $1 < 0 ? 1e300 : 0 }' owners.txt >weights.txt
gives 1 'no_consensus' estimate --weights weights.txt pairs.txt
gives 2 'owners.txt:[0-9]*: the weight is -1' estimate --weights owners.txt pairs.txt
gives 2 '2000 weights for 500 matches' estimate --weights weights.txt noise.npy

# Bad input
head -n 1999 target.txt >short.txt
gives 2 'row i of the source must match row i of the target' estimate source.txt short.txt
gives 2 'missing.txt: cannot open' estimate missing.txt
gives 2 'cannot read' estimate .
printf '1 2 3 4 5 \033[31m\n' | cat pairs.txt - >escape.txt
gives 2 'escape.txt:2001: "\\x1b\[31m"' estimate escape.txt

# Output files
gives 0 'transform' estimate --rigid --transform matrix.txt --labels labels.txt --plot plot.png moved.npy
holds test "$(lines '^[-0-9.e]* [-0-9.e]* [-0-9.e]* [-0-9.e]*$' matrix.txt)" -eq 4
holds test "$(lines '^0$' labels.txt)" -eq "$(sed -n 's/^model 0: \([0-9]*\) .*/\1/p' out)"
holds grep -q PNG plot.png
gives 1 'best guess' estimate --transform none.txt noise.npy
holds test ! -e none.txt
ln -s pairs.txt link.txt
gives 2 'is an input' estimate --labels link.txt pairs.txt
gives 2 'two outputs' estimate --labels same --plot ./same pairs.txt
gives 2 'cannot write nowhere/labels' estimate --labels nowhere/labels pairs.txt
gives 3 'No space left' estimate --labels /dev/full pairs.txt
into_full() { "$@" >/dev/full; }
gives 3 'standard output' into_full estimate pairs.txt
{
    "$aoresp" generate --truth /dev/null - 2>err
    echo $? >status
} | head -n 1 >out
holds test "$(cat status)" -eq 3
echo before >kept.txt
limited() { (ulimit -f 8 && "$@"); }
gives 3 'cannot write kept.txt' limited "$aoresp" generate kept.txt
holds test "$(cat kept.txt)$(find . -name '.aoresp-*')" = before

# Devices and kernels
mkdir no-drivers
gives 3 'no OpenCL driver' with OCL_ICD_VENDORS="$work/no-drivers" estimate --device 0 pairs.txt
gives 3 'POCL_CACHE_DIR' with POCL_CACHE_DIR=/dev/null/cache estimate --device 0 pairs.txt
mkdir nvidia && cp "$(ldd /bin/sh | awk '/libc\./ { sub(/libc\.so.*/, "libm.so.6", $3); print $3 }')" nvidia/libnvidia-opencl.so.1
with OCL_ICD_VENDORS="$work/no-drivers" with LD_LIBRARY_PATH="$work/nvidia" "$aoresp" devices >out 2>err
holds grep -q 'nvidia.icd' err
if estimate --device inline pairs.txt >out 2>err; then
    gives 0 ' on inline:' with OCL_ICD_VENDORS="$work/no-drivers" estimate pairs.txt
    gives 0 ' on inline:' with OCL_ICD_VENDORS="$work/no-drivers" estimate --vote-all --models 2 two.npy
else
    holds grep -q 'no inline device' err
fi
gives 3 'no OpenCL device matches "abacus"' with AORESP_DEVICE=abacus estimate pairs.txt
gives 3 'no OpenCL device matches "99"' estimate --device 99 pairs.txt
gives 3 'cannot read .*shared.h' with AORESP_KERNEL_DIR=no-drivers estimate pairs.txt
cp -R "$kernels" edited && chmod -R u+w edited
echo 'nonsense;' >>edited/votes/vote.cl
gives 3 'vote.cl:[0-9]*:' with AORESP_KERNEL_DIR=edited estimate pairs.txt

# The self-test passes, and fails when a kernel is wrong.
gives 0 '^41 passed, 0 failed' "$aoresp" selftest --device 0
sed 's/phasev start = {sqrt(1 - dip \* dip), -dip}/phasev start = {1, 0}/' "$kernels/votes/vote.cl" >edited/votes/vote.cl
with AORESP_KERNEL_DIR=edited "$aoresp" selftest --quick >out 2>err
holds test $? -eq 3
holds grep -q '^FAIL kernel: vote,' out

# Benchmarks
gives 0 '^| rigid | 5000 | 98 % | [0-9.]* | 3 of 3 |' "$aoresp" checkup --quick
holds grep -q '^- self-test: 41 passed, 0 failed' out
gives 0 '^size,1000,0.9,1,3,1,1,0,' "$aoresp" bench size --trials 3 --max-matches 1000 --csv
gives 0 '^size,1000,0.9,1,3,1,1,0,' "$aoresp" bench size --trials 3 --max-matches 1000 --csv --scale --axis 1,0,0 --auto-bound --strict
gives 0 ' refit ' "$aoresp" bench models-size --trials 1 --max-matches 1000 --profile
estimate --rigid --transform matrix.txt moved.npy >out
printf 'set\tfile\tnoise_bound\tinlier_share\tpose\n=a,b\tmoved.npy\t0.035\t0.5\t%s\n' \
    "$(head -n 3 matrix.txt | tr '\n' ' ')" >pairs.tsv
gives 0 "^\"'=a,b\",500,0.5,1,1,1,1,0," "$aoresp" bench --pairs . --csv
echo 'broken' >>pairs.tsv
gives 2 'pairs.tsv:3:' "$aoresp" bench --pairs .

echo "command: $passed passed, $failed failed"
[ $failed -eq 0 ]
