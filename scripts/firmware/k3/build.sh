#!/bin/sh
# usage: build.sh CORE [ARGUMENTS OF THE COMPILER]
# Builds CORE.elf in the present folder. It needs gcc-arm-none-eabi.
set -e
here=$(dirname "$0")
core=$1

# The first entry of the core's memory-region, its mailbox cluster, and its place in its pair.
case $core in
am64-r5f0_0) set -- "$@" -DCLUSTER=2 -DSECOND=0; pool=0xa0000000 ;;
am64-r5f0_1) set -- "$@" -DCLUSTER=2 -DSECOND=1; pool=0xa1000000 ;;
am64-r5f1_0) set -- "$@" -DCLUSTER=4 -DSECOND=0; pool=0xa2000000 ;;
am64-r5f1_1) set -- "$@" -DCLUSTER=4 -DSECOND=1; pool=0xa3000000 ;;
am64-m4f) pool=0xa4000000 ;;
am62-m4f) set -- "$@" -DAM62; pool=0x9cb00000 ;;
*)
	echo "usage: build.sh am64-r5f0_0|am64-r5f0_1|am64-r5f1_0|am64-r5f1_1|am64-m4f|am62-m4f" >&2
	exit 2
	;;
esac
shift

case $core in
*m4f) kind=m4f; cpu="-mcpu=cortex-m4 -mthumb" ;;
*) kind=r5f; cpu="-mcpu=cortex-r5 -marm" ;;
esac

arm-none-eabi-gcc $cpu -g -O2 -Wall -ffreestanding -nostdlib -ffile-prefix-map="$here"/= \
	-Wl,--defsym=pool=$pool,--no-warn-rwx-segments,-n -T "$here/$kind.ld" -L "$here" \
	"$here/$kind.c" "$here/main.c" "$here/rpmsg.c" "$here/sci.c" -o "$core.elf" "$@"
