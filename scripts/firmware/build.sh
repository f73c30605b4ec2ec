#!/bin/sh
# Builds echo.elf, its twin race.elf and race.soc in the present folder. It needs gcc-arm-none-eabi.
# Arguments go to the compiler: -DIPU2 for DRA7's second IPU, -DOMAP4 or -DOMAP5 for those chips.
set -e
here=$(dirname "$0")

build() {
	arm-none-eabi-gcc -mcpu=cortex-m3 -mthumb -g -O2 -Wall -ffreestanding -nostdlib \
		-T "$here/ipu.ld" "$here/startup.c" "$here/resources.c" "$here/echo.c" "$@"
}

build "$@" -o echo.elf
build "$@" -o race.elf -DRACE

cat > race.soc <<END
# It passes with the usual timing. To find one in which it does not: socsh explore race.soc
rproc boot ipu1 --firmware race.elf --execute
rpmsg call rpmsg-echo hello
END
