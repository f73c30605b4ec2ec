/* Registers, and the pools and maps that are built on them. */

bool cpu_is_big_endian;

static u64 swapped(u64 value, unsigned size) { return __builtin_bswap64(value) >> (64 - 8 * size); }

static u64 address_of(const volatile void *pointer)
{
	return (u64)pointer & IO_MARK ? (u64)pointer ^ IO_MARK : virt_to_phys((void *)pointer);
}

u64 io_read(const volatile void *pointer, unsigned size, bool big)
{
	u64 at = address_of(pointer);
	u64 value = size == 1 ? socsh_read8(at) : size == 2 ? socsh_read16(at) :
		    size == 4 ? socsh_read32(at) : socsh_read64(at);

	return big == cpu_is_big_endian ? value : swapped(value, size);
}

void io_write(volatile void *pointer, unsigned size, bool big, u64 value)
{
	u64 at = address_of(pointer);

	value = big == cpu_is_big_endian ? value : swapped(value, size);
	if (size == 1)
		socsh_write8(at, value);
	else if (size == 2)
		socsh_write16(at, value);
	else if (size == 4)
		socsh_write32(at, value);
	else
		socsh_write64(at, value);
}

void memcpy_toio(void *to, const void *from, size_t size)
{
	while (size--)
		writeb(*(const u8 *)from++, to++);
}

void memcpy_fromio(void *to, const void *from, size_t size)
{
	while (size--)
		*(u8 *)to++ = readb(from++);
}

/* Megabytes are cleared so. A plain pointer to the physical address does that a page at a time. */
void memset_io(void *to, int byte, size_t size) { memset((void *)address_of(to), byte, size); }

struct gen_pool {
	unsigned long start, size;
	bool *taken;
};

struct gen_pool *gen_pool_create(int order, int node) { return kzalloc(sizeof(struct gen_pool), 0); }

/* Ranges come in rising order, and what lies between two counts as taken. */
int gen_pool_add(struct gen_pool *pool, unsigned long start, size_t size, int node)
{
	struct gen_pool old = pool->taken ? *pool : (struct gen_pool){ start };
	size_t offset = start - old.start;

	if (WARN_ON(start < old.start + old.size))
		return -ENOMEM;
	*pool = (struct gen_pool){ old.start, offset + size, kzalloc(offset + size, 0) };
	for (size_t at = 0; at < offset; at++)
		pool->taken[at] = at >= old.size || old.taken[at];
	return 0;
}

unsigned long gen_pool_alloc_algo(struct gen_pool *pool, size_t size, genpool_algo_t how, void *data)
{
	int align = how == gen_pool_first_fit_align ? ((struct genpool_data_align *)data)->align : 1;

	for (unsigned long at = ALIGN(pool->start, align); at + size <= pool->start + pool->size; at += align) {
		bool *taken = pool->taken + (at - pool->start);

		if (how == gen_pool_fixed_alloc && at != ((struct genpool_data_fixed *)data)->offset)
			continue;
		if (!memchr(taken, true, size)) {
			memset(taken, true, size);
			return at;
		}
	}
	return 0;
}

void gen_pool_free(struct gen_pool *pool, unsigned long start, size_t size)
{
	memset(pool->taken + (start - pool->start), false, size);
}

/* A pool of SRAM holds the pointers of its mapping. */
void *gen_pool_dma_alloc(struct gen_pool *pool, size_t size, dma_addr_t *address)
{
	void *pointer = (void *)gen_pool_alloc(pool, size);

	if (pointer)
		*address = address_of(pointer);
	return pointer;
}

struct regmap *regmap_of(void *context, const struct regmap_config *config)
{
	struct regmap *map = kzalloc(sizeof(*map), 0);

	*map = (struct regmap){ config, context };
	return map;
}

static int read_register(void *base, u32 offset, u32 *value)
{
	*value = readl(base + offset);
	return 0;
}

static int write_register(void *base, u32 offset, u32 value)
{
	writel(value, base + offset);
	return 0;
}

struct regmap *regmap_of_registers(void *base)
{
	static const struct regmap_config config = {
		.reg_read = read_register,
		.reg_write = write_register,
	};

	return regmap_of(base, &config);
}

int regmap_update_bits(struct regmap *map, unsigned offset, u32 mask, u32 value)
{
	u32 old;
	int error = regmap_read(map, offset, &old);

	if (error || !((old ^ value) & mask))
		return error;
	return regmap_write(map, offset, (old & ~mask) | (value & mask));
}
