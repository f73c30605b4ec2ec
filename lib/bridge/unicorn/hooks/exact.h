/* The engine that hooks every instruction. */

/* A loop longer than this many cycles is not recognised. */
#define LONGEST_LAP 256
/* A loop may pass one place several times a lap, in a function that it calls. */
#define PROBE_TRIES 4
/* Changing engines pays only if this many cycles are left. */
#define WORTH_HURRYING 2048
#define SEV 0xbf40

static inline uint32_t cycles_so_far(const struct core *core)
{
	return core->cycles_before_block + (core->shared.pc - core->block) / 2;
}

static uint32_t halfword_at(struct core *core, uint32_t address)
{
	const struct page *page = page_at(core, address);
	uint16_t half = 0;

	if (page && page->bytes)
		memcpy(&half, page->bytes + address % PAGE_SIZE, 2);
	return half;
}

/* What ITSTATE becomes on the way from `at` to the present instruction. */
static uint32_t advance_it_state(struct core *core, uint32_t state, uint32_t at)
{
	while (state && at != core->shared.pc) {
		at += halfword_at(core, at) >= 0xe800 ? 4 : 2;
		state = state & 7 ? (state & 0xe0) | (state << 1 & 0x1f) : 0;
	}
	return state;
}

/* Unicorn cannot stop inside an IT block, and does not say when it is in one. */
static uint32_t it_state(struct core *core)
{
	for (unsigned back = 2; back <= 5 && back <= core->hooked; back++) {
		uint32_t earlier = core->recent[(core->hooked - back) % 8];
		uint32_t half = earlier & 1 ? halfword_at(core, earlier - 1) : 0;

		if (half >> 8 == 0xbf && half & 0xf)
			return advance_it_state(core, half & 0xff, earlier + 1);
	}
	return core->hooked > 4 ? 0 : advance_it_state(core, core->entry_it_state, core->entry_pc);
}

static void stop_before_instruction(struct core *core, enum stop stop)
{
	core->stop = stop;
	core->shared.elapsed = cycles_so_far(core);
	uc.emu_stop(core->exact);
}

static void stop_after_block(struct core *core, enum stop stop)
{
	core->stop = stop;
	core->shared.elapsed = core->cycles_before_block + core->block_cycles;
	uc.emu_stop(core->exact);
}

/* Gives up the instruction under way, so that it can be tried again. */
static void abandon_instruction(struct core *core, enum stop stop)
{
	uc.context_save(core->exact, core->saved);
	core->must_rewind = true;
	core->rewind_it_state = it_state(core);
	stop_before_instruction(core, stop);
}

static void rewind_instruction(struct core *core)
{
	uint32_t state = core->rewind_it_state;
	uint32_t status;

	uc.context_restore(core->exact, core->saved);
	status = read_register(core->exact, UC_ARM_REG_CPSR) & ~0x0600fc00;
	status |= (state & 3) << 25 | (state >> 2) << 10;
	uc.reg_write(core->exact, UC_ARM_REG_CPSR, &status);
}

static void describe(struct core *core, enum request request, uint32_t address, unsigned size)
{
	core->shared.request = request;
	core->shared.address = address;
	core->shared.size = size;
}

static void ask_host(struct core *core, enum request request, uint32_t address, unsigned size)
{
	struct shared *shared = &core->shared;

	describe(core, request, address, size);
	shared->elapsed = cycles_so_far(core);
	shared->first_access = core->hooked != core->hooked_at_last_access;
	core->hooked_at_last_access = core->hooked;
	core->ask_host();
	if (shared->refused)
		abandon_instruction(core, REFUSED);
	if (shared->budget < core->limit)
		core->limit = shared->budget;
}

/* Whether the quick engine can take over, and enough is left to do for that to pay. */
static bool may_hurry(const struct core *core)
{
	const struct shared *shared = &core->shared;

	return shared->may_hurry && !shared->watched_count && !shared->breakpoint_count &&
	       !shared->tells_events && !shared->traps_misaligned &&
	       shared->elapsed + WORTH_HURRYING < shared->budget;
}

static void update_care(struct core *core)
{
	core->careful = core->probe.on || core->shared.breakpoint_count || core->shared.tells_events ||
			core->model == CORTEX_R5F;
}

static uint64_t lap_register(struct core *core, int index)
{
	static const int others[] = { UC_ARM_REG_SP, UC_ARM_REG_LR, UC_ARM_REG_CPSR };
	int id = index < 13 ? UC_ARM_REG_R0 + index :
		 index < 16 ? others[index - 13] : UC_ARM_REG_D0 + index - 16;
	uint64_t value = 0;

	uc.reg_read(core->exact, id, &value);
	return value;
}

static void start_probe(struct core *core)
{
	core->probe.on = true;
	core->probe.wrote = false;
	core->probe.tries = 0;
	core->probe.pc = read_register(core->exact, UC_ARM_REG_PC);
	for (int i = 0; i < LAP_REGISTERS; i++)
		core->probe.registers[i] = lap_register(core, i);
	core->stores = 0;
	core->shared.lap = NO_LAP;
	core->shared.read_count = 0;
}

static bool lap_changed_nothing(struct core *core)
{
	for (int i = 0; i < LAP_REGISTERS; i++)
		if (core->probe.registers[i] != lap_register(core, i))
			return false;
	return !core->probe.wrote && stores_cancel_out(core);
}

static void follow_probe(struct core *core)
{
	struct shared *shared = &core->shared;
	uint32_t cycles = cycles_so_far(core);

	if (shared->pc == core->probe.pc && cycles > 0) {
		shared->lap = lap_changed_nothing(core) ? IDLE_LAP : BUSY_LAP;
		core->probe.tries++;
	}
	if (shared->lap == IDLE_LAP && shared->stop_when_idle)
		abandon_instruction(core, IDLE);
	core->probe.on = shared->lap != IDLE_LAP && core->probe.tries < PROBE_TRIES &&
			 cycles < LONGEST_LAP;
	if (!core->probe.on && may_hurry(core))
		core->limit = 0;
	update_care(core);
}

static void note_read(struct core *core, uint32_t address, unsigned size, uint32_t value)
{
	struct shared *shared = &core->shared;
	unsigned i = 0;

	while (i < shared->read_count && shared->reads[i].address != address)
		i++;
	if (i == MAX_READS) {
		core->probe.on = false;
	} else if (i == shared->read_count) {
		shared->reads[i].address = address;
		shared->reads[i].size = size;
		shared->reads[i].value = value;
		shared->read_count++;
	}
}

/*
 * Unicorn's R5F has no caches and no place in a cluster, and its cycle counter follows the wall
 * clock. So the host answers an MRC of CCSIDR, MPIDR or PMCCNTR: the order is that of library.ts.
 */
static void trap_system_read(struct core *core)
{
	static const uint32_t reads[] = { 0xee300f10, 0xee100fb0, 0xee190f1d };
	uint32_t first = halfword_at(core, core->shared.pc);
	uint32_t second = halfword_at(core, core->shared.pc + 2);
	uint32_t word;

	if (first >> 8 != 0xee && second >> 8 != 0xee)
		return;
	if (read_register(core->exact, UC_ARM_REG_CPSR) >> 5 & 1)
		word = first << 16 | second;
	else
		word = second << 16 | first;
	for (unsigned i = 0; i < sizeof(reads) / sizeof(*reads); i++) {
		if ((word & 0xffff0fff) != reads[i] || it_state(core))
			continue;
		core->shared.value = i;
		core->shared.size = word >> 12 & 0xf;
		abandon_instruction(core, SYSTEM_READ);
	}
}

static void look_closely(struct core *core, unsigned size)
{
	struct shared *shared = &core->shared;
	bool passes = shared->pass_breakpoint && cycles_so_far(core) == 0;

	for (unsigned i = 0; i < shared->breakpoint_count && !passes; i++)
		if (shared->breakpoints[i] == shared->pc)
			return abandon_instruction(core, BREAKPOINT);
	if (core->probe.on)
		follow_probe(core);
	if (core->model == CORTEX_R5F && !core->stop && size == 4)
		trap_system_read(core);
	/* To Unicorn, SEV does nothing. */
	if (shared->tells_events && !core->stop && size == 2 && halfword_at(core, shared->pc) == SEV) {
		core->probe.wrote = true;
		ask_host(core, EVENT, 0, 0);
	}
}

static void on_instruction(uc_engine *engine, uint64_t address, uint32_t size, struct core *core)
{
	if (core->stop)
		return;
	core->shared.pc = address;
	core->recent[core->hooked++ % 8] = address | (size == 2);
	if (cycles_so_far(core) >= core->limit && !it_state(core))
		stop_before_instruction(core, PAUSE);
	else if (core->careful)
		look_closely(core, size);
}

static void on_block(uc_engine *engine, uint64_t address, uint32_t size, struct core *core)
{
	struct shared *shared = &core->shared;

	if (core->stop)
		return;
	core->cycles_before_block += core->block_cycles;
	core->block = address;
	core->block_cycles = size / 2;
	/* An instruction that unmasks interrupts is the last of its block. */
	for (unsigned i = 0; i < shared->watched_count; i++) {
		uint32_t value = read_register(engine, shared->watched[i].id);

		if ((value ^ shared->watched[i].value) & shared->watched[i].mask)
			core->limit = shared->budget = 0;
	}
}

static void on_exception(uc_engine *engine, uint32_t number, struct core *core)
{
	if (core->stop)
		return;
	/* The hook does a store before the processor has checked it. */
	if (number == EXCP_DATA_ABORT && core->hooked_at_last_store == core->hooked)
		undo_store(core);
	core->shared.exception = number;
	stop_after_block(core, EXCEPTION);
}

static bool on_unmapped(uc_engine *engine, int type, uint64_t address, int size, int64_t value,
			struct core *core)
{
	if (core->stop)
		return false;
	describe(core, type - UC_MEM_READ_UNMAPPED, address, size);
	if (type == UC_MEM_FETCH_UNMAPPED)
		stop_after_block(core, MISS);
	else
		abandon_instruction(core, MISS);
	return false;
}

static bool on_fetch(uc_engine *engine, int type, uint64_t address, int size, int64_t value,
		     struct core *core)
{
	struct page *page = page_at(core, address);

	if (!page->executable)
		return on_unmapped(engine, UC_MEM_FETCH_UNMAPPED, address, size, 0, core);
	note_translated(page, address, size);
	return true;
}

/* Nothing needs more alignment than a word's. */
static bool trap_misaligned(struct core *core, uint32_t address, unsigned size)
{
	if (!core->shared.traps_misaligned || !(address & (size - 1) & 3))
		return false;
	core->shared.exception = EXCP_DATA_ABORT;
	abandon_instruction(core, EXCEPTION);
	return true;
}

static void on_load(uc_engine *engine, int type, uint64_t address, int size, int64_t value,
		    struct core *core)
{
	struct page *page = page_at(core, address);

	if (core->stop)
		return;
	describe(core, READ, address, size);
	if (trap_misaligned(core, address, size))
		return;
	/* Unicorn goes on to make a misaligned load as two aligned ones, if it leaves the page. */
	if (page->kind == REGISTERS || address % PAGE_SIZE + size > PAGE_SIZE)
		return;
	for (int done = 0; done < size; done += 4) {
		unsigned part = size < 4 ? size : 4;

		if (core->probe.on)
			note_read(core, address + done, part, 0);
		if (page->kind == OBSERVED_RAM)
			ask_host(core, READ, address + done, part);
	}
}

static bool on_store(uc_engine *engine, int type, uint64_t address, int size, int64_t value,
		     struct core *core)
{
	struct page *page = page_at(core, address);
	uint8_t *at;

	if (core->stop)
		return true;
	describe(core, WRITE, address, size);
	/* Unicorn goes on to make a misaligned store byte by byte. */
	if (trap_misaligned(core, address, size) || address & (size - 1))
		return true;
	at = journal(core, page, address, size);
	core->hooked_at_last_store = core->hooked;
	if (page->kind == RAM)
		copy_value(at, &value, size);
	for (int done = 0; page->kind == OBSERVED_RAM && done < size; done += 4) {
		core->shared.value = value >> 8 * done;
		ask_host(core, WRITE, address + done, size < 4 ? size : 4);
	}
	if (page->executable)
		socsh_uc_changed(core, address, size);
	return true;
}

static uint64_t on_register_read(uc_engine *engine, uint64_t offset, unsigned size, void *data)
{
	struct page *page = data;
	struct core *core = page->core;

	if (core->stop)
		return 0;
	ask_host(core, READ, page->address + offset, size);
	if (core->probe.on && !core->stop)
		note_read(core, page->address + offset, size, core->shared.value);
	return core->shared.value;
}

static void on_register_write(uc_engine *engine, uint64_t offset, unsigned size, uint64_t value,
			      void *data)
{
	struct page *page = data;
	struct core *core = page->core;

	if (core->stop)
		return;
	core->probe.wrote = true;
	core->shared.value = value;
	ask_host(core, WRITE, page->address + offset, size);
}

static void hook_exact(struct core *core)
{
	add_hook(core, core->exact, UC_HOOK_CODE, on_instruction);
	add_hook(core, core->exact, UC_HOOK_BLOCK, on_block);
	add_hook(core, core->exact, UC_HOOK_INTR, on_exception);
	add_hook(core, core->exact, UC_HOOK_MEM_UNMAPPED, on_unmapped);
	add_hook(core, core->exact, UC_HOOK_MEM_FETCH_PROT, on_fetch);
	add_hook(core, core->exact, UC_HOOK_MEM_READ, on_load);
	add_hook(core, core->exact, UC_HOOK_MEM_WRITE_PROT, on_store);
}

/* Runs until `limit` cycles have elapsed, which is a PAUSE, or something stops it. */
static enum stop run_exactly(struct core *core, uint32_t limit)
{
	uint32_t status = read_register(core->exact, UC_ARM_REG_CPSR);
	int error;

	drop_stale_translations(core);
	core->stop = RUNNING;
	core->must_rewind = false;
	core->limit = limit;
	core->cycles_before_block = core->shared.elapsed;
	core->block_cycles = 0;
	core->hooked = core->hooked_at_last_access = core->hooked_at_last_store = 0;
	core->shared.pc = core->entry_pc = read_register(core->exact, UC_ARM_REG_PC);
	core->entry_it_state = (status >> 25 & 3) | (status >> 8 & 0xfc);
	update_care(core);

	error = start_engine(core->exact);
	if (core->must_rewind)
		rewind_instruction(core);
	if (core->stop)
		return core->stop;
	core->shared.elapsed = core->cycles_before_block + core->block_cycles;
	if (!error)
		return SLEEP;
	/* WFE and YIELD are reported as invalid too, but with the PC past them. They do nothing. */
	return read_register(core->exact, UC_ARM_REG_PC) == core->shared.pc ? UNDEFINED : PAUSE;
}
