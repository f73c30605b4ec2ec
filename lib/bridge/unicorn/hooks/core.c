/* What library.ts calls. The headers are one program, so that the hooks can be inlined. */
#include <dlfcn.h>
#include "core.h"
#include "memory.h"
#include "exact.h"
#include "quick.h"

/* How long the exact engine runs before the quick one may take over again. */
#define STINT 1024

bool socsh_uc_load(const char *path)
{
	void *library = dlopen(path, RTLD_NOW);

#define UC_LOOK_UP(name, parameters) \
	if (!library || !(uc.name = dlsym(library, "uc_" #name))) \
		return false;
	UC_FUNCTIONS(UC_LOOK_UP)
	return true;
}

struct core *socsh_uc_open(int model, void (*ask_host)(void))
{
	struct core *core = calloc(1, sizeof(*core));

	if (!core || !(core->exact = open_engine(model))) {
		free(core);
		return NULL;
	}
	core->model = model;
	core->ask_host = ask_host;
	hook_exact(core);
	uc.context_alloc(core->exact, &core->saved);
	uc.context_alloc(core->exact, &core->at_reset);
	uc.context_save(core->exact, core->at_reset);
	return core;
}

void socsh_uc_reset(struct core *core)
{
	uc.context_restore(core->exact, core->at_reset);
	socsh_uc_forget(core);
}

uint32_t socsh_uc_read(struct core *core, int id)
{
	return read_register(core->exact, id);
}

void socsh_uc_write(struct core *core, int id, uint32_t value)
{
	uc.reg_write(core->exact, id, &value);
}

/* `which` is Unicorn's uc_arm_cp_reg. */
bool socsh_uc_coprocessor(struct core *core, void *which, bool write)
{
	return !(write ? uc.reg_write(core->exact, UC_ARM_REG_CP_REG, which) :
			 uc.reg_read(core->exact, UC_ARM_REG_CP_REG, which));
}

/* Answers a MISS. */
void socsh_uc_map(struct core *core, uint32_t address, enum kind kind, uint8_t *bytes)
{
	struct page *page = page_at(core, address);

	if (!page) {
		if (core->page_count == MAX_PAGES)
			socsh_uc_forget(core);
		page = &core->pages[++core->page_count];
		*page = (struct page){ core, bytes, address - address % PAGE_SIZE, kind };
		core->page_numbers[address / PAGE_SIZE] = core->page_count;
		if (kind == REGISTERS)
			uc.mmio_map(core->exact, page->address, PAGE_SIZE, on_register_read, page,
				    on_register_write, page);
		else
			map_ram(core->exact, page);
	}
	if (core->shared.request == FETCH)
		page->executable = true;
}

/* Starts a run, or goes on with one after a MISS. */
enum stop socsh_uc_run(struct core *core, bool goes_on)
{
	struct shared *shared = &core->shared;

	if (!goes_on) {
		shared->elapsed = 0;
		start_probe(core);
	}
	for (;;) {
		uint32_t limit = may_hurry(core) ? shared->elapsed + STINT : shared->budget;
		enum stop stop = run_exactly(core, limit);

		if (stop != PAUSE)
			return stop;
		if (shared->elapsed >= shared->budget)
			return BUDGET;
		if (!core->probe.on && may_hurry(core))
			run_quickly(core);
	}
}

void socsh_uc_close(struct core *core)
{
	uc.context_free(core->saved);
	uc.context_free(core->at_reset);
	uc.close(core->exact);
	if (core->quick) {
		/* A context holds pointers into the engine that saved it, which that one has freed. */
		uc.context_restore(core->quick, core->quick_at_reset);
		uc.context_free(core->quick_at_reset);
		uc.close(core->quick);
	}
	free(core);
}
