/*
 * A driver's malloc, which hands out memory that the board can reach; see home.ts. Sizes are rounded
 * up to a power of two, and each size has a list of free blocks. What does not fit comes from libc.
 */
#include "runtime.h"

#include <errno.h>
#include <malloc.h>

enum { SMALLEST = 16, SIZES = 64 };

/* It lies at the start of the memory that it manages. memory.ts reads `used`. */
struct heap {
	u64 used;
	void *free[SIZES];
};

/* Before each block. libc has as many bytes before its own, so any block can be asked whose it is. */
struct header {
	u64 size_log2, mark;
};

static u64 mark_of(const void *block) { return (u64)block ^ 0x736f6373682d6870; }

static struct header *header_of(void *block)
{
	struct header *header = (struct header *)block - 1;

	return block && header->mark == mark_of(block) ? header : NULL;
}

void *board_aligned_alloc(size_t align, size_t size)
{
	struct fiber *fiber = current_fiber();
	unsigned size_log2 = 64 - __builtin_clzl((size < SMALLEST ? SMALLEST : size) - 1);
	struct heap *heap;
	void *block;
	u64 start;

	align = align < SMALLEST ? SMALLEST : align;
	if (!fiber || size > fiber->heap_size || align > fiber->heap_size || align & (align - 1))
		return memalign(align, size);
	heap = (struct heap *)fiber->heap;
	block = heap->free[size_log2];
	if (block && (u64)block % align == 0) {
		heap->free[size_log2] = *(void **)block;
		return block;
	}
	start = ((u64)(heap + 1) + heap->used + sizeof(struct header) + align - 1) & -align;
	if (start + (1UL << size_log2) > fiber->heap + fiber->heap_size)
		return memalign(align, size);
	heap->used = start + (1UL << size_log2) - (u64)(heap + 1);
	((struct header *)start)[-1] = (struct header){ size_log2, mark_of((void *)start) };
	return (void *)start;
}

void board_free(void *block)
{
	struct fiber *fiber = current_fiber();
	struct header *header = header_of(block);

	if (!header) {
		free(block);
	} else if (fiber) {
		void **list = &((struct heap *)fiber->heap)->free[header->size_log2];

		*(void **)block = *list;
		*list = block;
	}
}

void *board_malloc(size_t size) { return board_aligned_alloc(SMALLEST, size); }

void *board_calloc(size_t count, size_t size)
{
	void *block = __builtin_mul_overflow(count, size, &size) ? NULL : board_malloc(size);

	return block ? memset(block, 0, size) : NULL;
}

void *board_realloc(void *block, size_t size)
{
	struct header *header = header_of(block);
	void *larger;

	if (!header)
		return block ? realloc(block, size) : board_malloc(size);
	if (size <= 1UL << header->size_log2)
		return block;
	larger = board_malloc(size);
	if (!larger)
		return NULL;
	memcpy(larger, block, 1UL << header->size_log2);
	board_free(block);
	return larger;
}

int board_posix_memalign(void **block, size_t align, size_t size)
{
	*block = board_aligned_alloc(align, size);
	return *block ? 0 : ENOMEM;
}
