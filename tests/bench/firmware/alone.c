/*
 * Unicorn alone: it runs the raw image in argv[1] until that asks for a reset. With a second
 * argument it also counts cycles by blocks, which is the least that virtual time needs.
 */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include "../../../lib/bridge/unicorn/hooks/unicorn_api.h"

static uint32_t code[1 << 16], data[1 << 16];
static uint64_t cycles;

static uint64_t on_read(uc_engine *engine, uint64_t offset, unsigned size, void *unused)
{
	return 0;
}

static void on_write(uc_engine *engine, uint64_t offset, unsigned size, uint64_t value, void *ends)
{
	if (ends)
		exit(0);
}

static void on_block(uc_engine *engine, uint64_t address, uint32_t size, void *unused)
{
	cycles += size / 2;
}

int main(int count, char **arguments)
{
	void *library = dlopen("libunicorn.so.2", RTLD_NOW);
	uc_engine *engine;
	size_t hook;

#define LOOK_UP(name, parameters) uc.name = dlsym(library, "uc_" #name);
	UC_FUNCTIONS(LOOK_UP)
	if (!fread(code, 1, sizeof(code), fopen(arguments[1], "rb")))
		return 1;
	uc.open(UC_ARCH_ARM, 0, &engine);
	uc.ctl(engine, UC_CTL_CPU_MODEL, 8 /* Cortex-M3 */);
	uc.mem_map_ptr(engine, 0, sizeof(code), 7, code);
	uc.mem_map_ptr(engine, 0x20000000, sizeof(data), 7, data);
	uc.mmio_map(engine, 0x40004000, 4096, on_read, NULL, on_write, NULL);
	uc.mmio_map(engine, 0xe000e000, 4096, on_read, NULL, on_write, engine);
	if (count > 2)
		uc.hook_add(engine, &hook, UC_HOOK_BLOCK, on_block, NULL, 1, 0);
	uc.reg_write(engine, UC_ARM_REG_SP, &code[0]);
	uc.emu_start(engine, code[1], 0, 0, 0);
	return 1;
}
