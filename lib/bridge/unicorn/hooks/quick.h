/*
 * The engine that hooks only blocks. It sees plain RAM and nothing else. When a block needs more,
 * the engine cannot tell at which instruction. So it undoes its stores, goes back to the registers
 * that it started with, and runs again up to that block, which the exact engine then takes.
 */

static void on_quick_block(uc_engine *engine, uint64_t address, uint32_t size, struct core *core)
{
	if (__builtin_expect(size <= core->bytes_left, 1)) {
		core->bytes_left -= size;
		return;
	}
	if (!core->stop)
		core->stop = PAUSE;
	uc.emu_stop(engine);
}

/* Lets no further block start. */
static void withhold_budget(struct core *core)
{
	core->bytes_withheld += core->bytes_left;
	core->bytes_left = 0;
}

static bool give_up(struct core *core)
{
	core->stop = REFUSED;
	withhold_budget(core);
	uc.emu_stop(core->quick);
	return false;
}

static void on_quick_exception(uc_engine *engine, uint32_t number, struct core *core)
{
	give_up(core);
}

static bool on_quick_fetch(uc_engine *engine, int type, uint64_t address, int size, int64_t value,
			   struct core *core)
{
	struct page *page = page_at(core, address);

	if (!page->executable)
		return give_up(core);
	note_translated(page, address, size);
	return true;
}

static bool on_quick_store(uc_engine *engine, int type, uint64_t address, int size, int64_t value,
			   struct core *core)
{
	struct page *page = page_at(core, address);

	if (address & (size - 1))
		return true;
	if (holds_code(page, address, size))
		return give_up(core);
	copy_value(journal(core, page, address, size), &value, size);
	if (core->stores == JOURNAL_FULL)
		withhold_budget(core);
	return true;
}

static bool prepare_quick(struct core *core)
{
	if (!core->quick) {
		core->quick = open_engine(core->model);
		if (!core->quick)
			return false;
		add_hook(core, core->quick, UC_HOOK_BLOCK, on_quick_block);
		add_hook(core, core->quick, UC_HOOK_INTR, on_quick_exception);
		add_hook(core, core->quick, UC_HOOK_MEM_FETCH_PROT, on_quick_fetch);
		add_hook(core, core->quick, UC_HOOK_MEM_WRITE_PROT, on_quick_store);
		uc.context_alloc(core->quick, &core->quick_at_reset);
		uc.context_save(core->quick, core->quick_at_reset);
	}
	for (unsigned i = 1; i <= core->page_count; i++) {
		struct page *page = &core->pages[i];

		if (page->kind == RAM && !page->in_quick) {
			map_ram(core->quick, page);
			page->in_quick = true;
		}
	}
	return true;
}

/* Runs whole blocks, as far as the budget allows and nothing but RAM is touched. */
static void run_quickly(struct core *core)
{
	uint32_t limit = core->shared.budget;

	drop_stale_translations(core);
	if (!prepare_quick(core))
		return;
	uc.context_save(core->exact, core->saved);
	uc.context_restore(core->quick, core->saved);
	while (core->shared.elapsed < limit) {
		bool went_well;
		uint32_t reached;

		core->stop = RUNNING;
		core->stores = core->bytes_withheld = 0;
		core->bytes_left = 2 * (limit - core->shared.elapsed);
		went_well = !start_engine(core->quick) && core->stop == PAUSE;
		reached = limit - (core->bytes_left + core->bytes_withheld) / 2;
		if (went_well) {
			core->shared.elapsed = reached;
			uc.context_save(core->quick, core->saved);
			if (core->stores < JOURNAL_FULL)
				break;
		} else {
			while (core->stores > 0)
				undo_store(core);
			uc.context_restore(core->quick, core->saved);
			limit = reached - 1;
		}
	}
	uc.context_restore(core->exact, core->saved);
}
