#!/bin/sh
# Builds echo.elf and its twin race.elf in the present folder, with Debian's gcc-arm-none-eabi.
# Arguments go to the compiler: -DIPU2 for DRA7's second IPU, -DOMAP4 or -DOMAP5 for those chips.
set -e
here=$(dirname "$0")

build() {
	arm-none-eabi-gcc -mcpu=cortex-m3 -mthumb -g -O2 -Wall -ffreestanding -nostdlib \
		-T "$here/ipu.ld" "$here/startup.c" "$here/resources.c" "$here/echo.c" "$@"
}

build "$@" -o echo.elf
build "$@" -o race.elf -DRACE
