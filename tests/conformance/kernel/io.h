/* Registers, and the pools and maps that are built on them. */
#pragma once

/* A mapping is the physical address with a mark, so that a plain access crashes. */
#define IO_MARK BIT(60)
#define io_pointer(address) ((void *)((address) | IO_MARK))
#define ioremap(address, size) io_pointer(address)
#define iounmap(...) NOTHING
#define memremap(address, size, flags) socsh_map(address, size)
#define memunmap(...) NOTHING

/* socsh.h takes values in the byte order of the board's CPU. */
extern bool cpu_is_big_endian;

/* Drivers for PowerPC use these on ordinary memory too. `big` is the byte order to access in. */
u64 io_read(const volatile void *pointer, unsigned size, bool big);
void io_write(volatile void *pointer, unsigned size, bool big, u64 value);
#define readb(pointer) ((u8)io_read(pointer, 1, false))
#define readw(pointer) ((u16)io_read(pointer, 2, false))
#define readl(pointer) ((u32)io_read(pointer, 4, false))
#define readq(pointer) io_read(pointer, 8, false)
#define writeb(value, pointer) io_write(pointer, 1, false, value)
#define writew(value, pointer) io_write(pointer, 2, false, value)
#define writel(value, pointer) io_write(pointer, 4, false, value)
#define writeq(value, pointer) io_write(pointer, 8, false, value)
#define ioread16be(pointer) ((u16)io_read(pointer, 2, true))
#define ioread32be(pointer) ((u32)io_read(pointer, 4, true))
#define iowrite16be(value, pointer) io_write(pointer, 2, true, value)
#define iowrite32be(value, pointer) io_write(pointer, 4, true, value)
#define ioread8 readb
#define ioread32 readl
#define iowrite8 writeb
#define readl_relaxed readl
#define writel_relaxed writel
#define __raw_readl readl
#define __raw_writel writel
#define in_be32 ioread32be
#define out_be32(pointer, value) iowrite32be(value, pointer)
void memcpy_toio(void *to, const void *from, size_t size);
void memcpy_fromio(void *to, const void *from, size_t size);
void memset_io(void *to, int byte, size_t size);

#define readx_poll_timeout(read, argument, value, done, pause_us, limit_us) ({ \
	ktime_t limit = ktime_add_us(ktime_get(), limit_us); \
	while (value = read(argument), !(done) && ktime_get() < limit) \
		udelay(pause_us); \
	(done) ? 0 : -ETIMEDOUT; \
})
#define readx_poll_timeout_atomic readx_poll_timeout
#define readl_poll_timeout_atomic(...) readx_poll_timeout(readl, __VA_ARGS__)

/* A pool gives out the first place that fits. */
struct gen_pool;
struct genpool_data_align { int align; };
struct genpool_data_fixed { unsigned long offset; };
typedef enum { gen_pool_first_fit, gen_pool_first_fit_align, gen_pool_fixed_alloc } genpool_algo_t;
struct gen_pool *gen_pool_create(int order, int node);
int gen_pool_add(struct gen_pool *pool, unsigned long start, size_t size, int node);
unsigned long gen_pool_alloc_algo(struct gen_pool *pool, size_t size, genpool_algo_t how, void *data);
void gen_pool_free(struct gen_pool *pool, unsigned long start, size_t size);
void *gen_pool_dma_alloc(struct gen_pool *pool, size_t size, dma_addr_t *address);
#define gen_pool_alloc(pool, size) gen_pool_alloc_algo(pool, size, gen_pool_first_fit, NULL)
#define devm_gen_pool_create(dev, order, node, name) gen_pool_create(order, node)
#define gen_pool_destroy(...) NOTHING

struct regmap_config {
	int reg_bits, val_bits, reg_stride, max_register;
	int (*reg_read)(void *context, u32 offset, u32 *value);
	int (*reg_write)(void *context, u32 offset, u32 value);
};

struct regmap {
	const struct regmap_config *config;
	void *context;
};

struct regmap *regmap_of(void *context, const struct regmap_config *config);
struct regmap *regmap_of_registers(void *base);
int regmap_update_bits(struct regmap *map, unsigned offset, u32 mask, u32 value);
#define regmap_read(map, ...) (map)->config->reg_read((map)->context, __VA_ARGS__)
#define regmap_write(map, ...) (map)->config->reg_write((map)->context, __VA_ARGS__)
