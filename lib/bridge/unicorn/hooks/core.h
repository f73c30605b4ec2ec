/*
 * One emulated core. The hooks that run for every block, instruction and store are here in C,
 * because in JavaScript they would take fifty times as long. See engine.ts for the other side.
 *
 * A core has up to two instances of Unicorn over the same memory. The exact one hooks every
 * instruction, so it knows where it is and can stop anywhere. The quick one hooks only blocks, and
 * takes over for long stretches that touch nothing but plain RAM. Both give the same results.
 */
#include <stdlib.h>
#include <string.h>
#include "unicorn_api.h"

#define PAGE_SIZE 4096u
/* Mapping a page takes Unicorn a time that grows with the square of their number. */
#define MAX_PAGES 256
#define MAX_READS 32
#define MAX_BREAKPOINTS 64
#define MAX_WATCHED 4
/* A block makes at most 512 * 32 stores, and the quick engine starts none beyond JOURNAL_FULL. */
#define JOURNAL_SIZE 32768
#define JOURNAL_FULL 4096
#define LAP_REGISTERS 32
/* The number of that model in Unicorn's arm.h. */
#define CORTEX_R5F 13

/* These four are in the same order as their names in library.ts. */
enum stop {
	RUNNING, BUDGET, REFUSED, MISS, SLEEP, UNDEFINED, EXCEPTION, BREAKPOINT, IDLE, SYSTEM_READ, PAUSE
};
enum request { READ, WRITE, FETCH, EVENT };
enum kind { RAM, OBSERVED_RAM, REGISTERS };
enum lap { NO_LAP, BUSY_LAP, IDLE_LAP };

/* What both languages read and write. Time is counted in cycles, one for each halfword of code. */
struct shared {
	uint32_t budget;
	uint32_t elapsed;
	uint32_t pc;
	uint32_t request, address, size, value;
	uint32_t first_access; /* of its instruction */
	uint32_t refused;
	uint32_t exception;
	uint32_t stop_when_idle;
	uint32_t pass_breakpoint;
	uint32_t tells_events;
	uint32_t may_hurry;
	uint32_t lap;
	uint32_t read_count;
	uint32_t breakpoint_count;
	uint32_t watched_count;
	uint32_t traps_misaligned;
	struct { uint32_t address, size, value; } reads[MAX_READS];
	uint32_t breakpoints[MAX_BREAKPOINTS];
	struct { uint32_t id, mask, value; } watched[MAX_WATCHED];
};

struct page {
	struct core *core;
	uint8_t *bytes;
	uint32_t address;
	enum kind kind;
	bool executable;
	bool in_quick;
	bool stale; /* Code that was translated has been overwritten. */
	uint8_t translated[PAGE_SIZE / 16]; /* a bit for each halfword */
};

/* What a store has overwritten. */
struct old_value {
	uint8_t *at;
	uint64_t bytes;
	uint32_t size;
};

struct core {
	struct shared shared;
	void (*ask_host)(void);
	int model;
	uc_engine *exact, *quick;
	uc_context *at_reset, *quick_at_reset, *saved;

	enum stop stop;
	bool must_rewind; /* Unicorn runs on after this stop, so `saved` has the state to go back to. */
	uint32_t rewind_it_state;
	uint32_t limit;
	uint32_t block, block_cycles, cycles_before_block;
	uint32_t bytes_left, bytes_withheld; /* the quick engine's budget */
	bool careful; /* Each instruction needs a closer look. */
	/* The latest instructions; bit 0 marks one of 16 bits. */
	uint32_t recent[8];
	uint32_t hooked, hooked_at_last_access, hooked_at_last_store;
	uint32_t entry_pc, entry_it_state;

	/* A run starts by looking whether the core comes back to where it was. */
	struct {
		bool on, wrote;
		uint32_t pc, tries;
		uint64_t registers[LAP_REGISTERS];
	} probe;

	bool any_stale;
	uint32_t stores;
	uint32_t page_count;
	struct page pages[MAX_PAGES + 1]; /* from 1 */
	struct old_value journal[JOURNAL_SIZE];
	uint16_t page_numbers[1 << 20];
};

static inline struct page *page_at(struct core *core, uint32_t address)
{
	unsigned number = core->page_numbers[address / PAGE_SIZE];

	return number ? &core->pages[number] : NULL;
}

static inline uint32_t read_register(uc_engine *engine, int id)
{
	uint64_t value = 0;

	uc.reg_read(engine, id, &value);
	return value;
}

static inline void add_hook(struct core *core, uc_engine *engine, int type, void *callback)
{
	size_t handle;

	uc.hook_add(engine, &handle, type, callback, core, 1, 0);
}

static uc_engine *open_engine(int model)
{
	uc_engine *engine;

	if (uc.open(UC_ARCH_ARM, 0, &engine))
		return NULL;
	uc.ctl(engine, UC_CTL_CPU_MODEL, model);
	uc.ctl(engine, UC_CTL_USE_EXITS, 1);
	return engine;
}

/* Runs from where the engine's registers say, and returns Unicorn's error. */
static int start_engine(uc_engine *engine)
{
	uint32_t status = read_register(engine, UC_ARM_REG_CPSR);
	uint32_t thumb = status >> 5 & 1;

	/* Writing the flags is what makes Unicorn notice a change of mode. */
	uc.reg_write(engine, UC_ARM_REG_APSR_NZCV, &status);
	return uc.emu_start(engine, read_register(engine, UC_ARM_REG_PC) | thumb, 0, 0, 0);
}
