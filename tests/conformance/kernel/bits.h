/* Bits, bitmaps and byte order. The host is little-endian, whatever the board is. */
#pragma once

#define BITS_PER_LONG 64
#define BITS_TO_LONGS(bits) (ALIGN(bits, 64) / 64)
#define BIT(n) (1UL << (n))
#define BIT_ULL(n) (1ULL << (n))
#define GENMASK(high, low) ((2UL << (high)) - BIT(low))
#define GENMASK_ULL GENMASK
#define FIELD_PREP(mask, value) ((u64)(value) << __ffs(mask) & (mask))
#define FIELD_PREP_CONST FIELD_PREP
#define FIELD_GET(mask, word) (((word) & (mask)) >> __ffs(mask))
#define upper_32_bits(n) ((u32)((u64)(n) >> 32))
#define lower_32_bits(n) ((u32)(n))
#define __ffs __builtin_ctzl
#define __ffs64 __ffs
#define hweight_long __builtin_popcountl
#define hweight64 hweight_long
#define ilog2(n) (63 - __builtin_clzl(n))
#define fls64(n) ((n) ? ilog2(n) + 1 : 0)
#define order_base_2(n) fls64((n) - 1)
#define is_power_of_2(n) (hweight_long(n) == 1)

#define DECLARE_BITMAP(name, bits) unsigned long name[BITS_TO_LONGS(bits)]
#define bitmap_zero(map, bits) memset(map, 0, 8 * BITS_TO_LONGS(bits))
#define set_bit(n, map) ((map)[(n) / 64] |= BIT((n) % 64))
#define clear_bit(n, map) ((map)[(n) / 64] &= ~BIT((n) % 64))
#define test_bit(n, map) ((map)[(n) / 64] >> (n) % 64 & 1)
#define for_each_set_bit(n, map, size) for (n = 0; n < (size); n++) if (test_bit(n, map))

static inline unsigned find_first_zero_bit(const unsigned long *map, unsigned size)
{
	unsigned n = 0;

	while (n < size && test_bit(n, map))
		n++;
	return n;
}

#define cpu_to_be16 __builtin_bswap16
#define cpu_to_be32 __builtin_bswap32
#define cpu_to_be64 __builtin_bswap64
#define be16_to_cpu cpu_to_be16
#define be32_to_cpu cpu_to_be32
#define be64_to_cpu cpu_to_be64
#define be32_to_cpup(pointer) be32_to_cpu(*(pointer))
#define be32_add_cpu(pointer, value) (*(pointer) = cpu_to_be32(be32_to_cpup(pointer) + (value)))

/* Without the inversions at its start and its end, as the kernel has it. */
static inline u32 crc32(u32 crc, const void *data, size_t size)
{
	for (size_t bit = 0; bit < 8 * size; bit++)
		crc = crc >> 1 ^ ((crc ^ ((const u8 *)data)[bit / 8] >> bit % 8) & 1 ? 0xedb88320 : 0);
	return crc;
}
