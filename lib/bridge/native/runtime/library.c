/* Loads a driver, and gives it functions that know the board in place of some of libc's. */
#include "runtime.h"

#include <dlfcn.h>
#include <link.h>

/* Runs on a fiber, as constructors are the driver's code too. Its own names win over libc's. */
static void *open_library(const char *path)
{
	return dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
}

void *socsh_rt_opener(void) { return open_library; }

/* What _FORTIFY_SOURCE calls where it knows the room. */
static void *checked_memmove(void *to, const void *from, size_t size, size_t room)
{
	if (size > room)
		abort();
	return board_memmove(to, from, size);
}

static void *replacement_for(const char *name)
{
	static const struct { const char *name; void *function; } replacements[] = {
		{ "memcpy", board_memmove },
		{ "memmove", board_memmove },
		{ "__memcpy_chk", checked_memmove },
		{ "__memmove_chk", checked_memmove },
		{ "memset", board_memset },
		{ "malloc", board_malloc },
		{ "calloc", board_calloc },
		{ "realloc", board_realloc },
		{ "aligned_alloc", board_aligned_alloc },
		{ "memalign", board_aligned_alloc },
		{ "posix_memalign", board_posix_memalign },
		{ "free", board_free },
		/* These would end socsh itself, with no verdict and no findings. */
		{ "exit", socsh_exit },
		{ "_exit", socsh_exit },
		{ "_Exit", socsh_exit },
		{ "quick_exit", socsh_exit },
	};

	for (size_t i = 0; i < sizeof(replacements) / sizeof(*replacements); i++)
		if (!strcmp(replacements[i].name, name))
			return replacements[i].function;
	return NULL;
}

static u64 dynamic_entry(const struct link_map *map, int tag)
{
	for (const ElfW(Dyn) *entry = map->l_ld; entry->d_tag != DT_NULL; entry++)
		if (entry->d_tag == tag)
			return entry->d_un.d_val;
	return 0;
}

/* Overwrites the addresses that one table of relocations has filled in. */
static void replace_imports(const struct link_map *map, int table_tag, int size_tag)
{
	const ElfW(Rela) *table = (void *)dynamic_entry(map, table_tag);
	const ElfW(Sym) *symbols = (void *)dynamic_entry(map, DT_SYMTAB);
	const char *names = (void *)dynamic_entry(map, DT_STRTAB);
	size_t count = dynamic_entry(map, size_tag) / sizeof(*table);

	for (size_t i = 0; i < count; i++) {
		const ElfW(Sym) *symbol = &symbols[ELF64_R_SYM(table[i].r_info)];
		void *function = symbol->st_shndx ? NULL : replacement_for(names + symbol->st_name);
		void **slot = (void **)(map->l_addr + table[i].r_offset);

		if (function && !socsh_rt_open_range((u64)slot, sizeof(*slot)))
			*slot = function;
	}
}

void socsh_rt_replace_imports(void *library)
{
	struct link_map *map;

	dlinfo(library, RTLD_DI_LINKMAP, &map);
	replace_imports(map, DT_JMPREL, DT_PLTRELSZ);
	replace_imports(map, DT_RELA, DT_RELASZ);
}

/* How far a library lies from where its file says. */
u64 socsh_rt_load_bias(void *library)
{
	struct link_map *map;

	dlinfo(library, RTLD_DI_LINKMAP, &map);
	return map->l_addr;
}
