/*
 * A core's RAM. Unicorn takes every page for one that may hold code, so each of its own stores
 * allocates a tree and searches it for translations to drop. Pages are therefore mapped read-only:
 * the hook for a forbidden write does the store, and Unicorn discards its own.
 */

static void map_ram(uc_engine *engine, const struct page *page)
{
	uc.mem_map_ptr(engine, page->address, PAGE_SIZE, 7, page->bytes);
	/* Without the right to execute, a hook hears of each halfword as it is translated. */
	uc.mem_protect(engine, page->address, PAGE_SIZE, UC_PROT_READ);
}

static void note_translated(struct page *page, uint32_t address, unsigned size)
{
	for (unsigned at = address % PAGE_SIZE; at < PAGE_SIZE && size > 0; at += 2, size -= 2)
		page->translated[at / 16] |= 1 << (at / 2 % 8);
}

static inline bool holds_code(const struct page *page, uint32_t address, unsigned size)
{
	unsigned first = address % PAGE_SIZE;

	if (!page->executable)
		return false;
	for (unsigned half = first / 2; half <= (first + size - 1) / 2; half++)
		if (page->translated[half / 8] >> half % 8 & 1)
			return true;
	return false;
}

static void drop_translations(struct page *page)
{
	uint64_t start = page->address;

	uc.ctl(page->core->exact, UC_CTL_REMOVE_CACHE, start, start + PAGE_SIZE);
	if (page->in_quick)
		uc.ctl(page->core->quick, UC_CTL_REMOVE_CACHE, start, start + PAGE_SIZE);
	memset(page->translated, 0, sizeof(page->translated));
	page->stale = false;
}

static void drop_stale_translations(struct core *core)
{
	for (unsigned i = 1; core->any_stale && i <= core->page_count; i++)
		if (core->pages[i].stale)
			drop_translations(&core->pages[i]);
	core->any_stale = false;
}

/* A size that the compiler knows makes this one move. */
static inline void copy_value(void *to, const void *from, unsigned size)
{
	if (size == 4)
		memcpy(to, from, 4);
	else if (size == 1)
		memcpy(to, from, 1);
	else if (size == 2)
		memcpy(to, from, 2);
	else
		memcpy(to, from, 8);
}

/* Remembers what a store is about to overwrite, and returns its place. */
static inline uint8_t *journal(struct core *core, struct page *page, uint32_t address, unsigned size)
{
	struct old_value *old = &core->journal[core->stores++ % JOURNAL_SIZE];

	old->at = page->bytes + address % PAGE_SIZE;
	old->size = size;
	copy_value(&old->bytes, old->at, size);
	return old->at;
}

static void undo_store(struct core *core)
{
	const struct old_value *old = &core->journal[--core->stores % JOURNAL_SIZE];

	copy_value(old->at, &old->bytes, old->size);
}

/* Whether the stores in the journal have left memory as it was. */
static bool stores_cancel_out(const struct core *core)
{
	for (unsigned i = 0; i < core->stores; i++) {
		const struct old_value *old = &core->journal[i];
		const struct old_value *first = core->journal;

		while (first->at != old->at || first->size != old->size)
			first++;
		if (first == old && memcmp(old->at, &old->bytes, old->size))
			return false;
	}
	return true;
}

void socsh_uc_forget(struct core *core)
{
	for (unsigned i = 1; i <= core->page_count; i++)
		if (core->pages[i].executable)
			drop_translations(&core->pages[i]);
	for (; core->page_count > 0; core->page_count--) {
		struct page *page = &core->pages[core->page_count];

		uc.mem_unmap(core->exact, page->address, PAGE_SIZE);
		if (page->in_quick)
			uc.mem_unmap(core->quick, page->address, PAGE_SIZE);
		core->page_numbers[page->address / PAGE_SIZE] = 0;
	}
}

/* Says that these bytes, all in one page, have been overwritten. */
void socsh_uc_changed(struct core *core, uint32_t address, uint32_t size)
{
	struct page *page = page_at(core, address);

	if (!page || !holds_code(page, address, size))
		return;
	page->stale = core->any_stale = true;
	core->limit = 0;
}
