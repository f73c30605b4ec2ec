/* A driver that reaches the board through plain pointers alone. */
#include <socsh.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define AT(type, address) (*(volatile type *)(uintptr_t)(address))

uint64_t load(uint64_t at, int bits)
{
	if (bits == 64)
		return AT(uint64_t, at);
	return bits == 32 ? AT(uint32_t, at) : bits == 16 ? AT(uint16_t, at) : AT(uint8_t, at);
}

void store_all(uint64_t at)
{
	AT(uint64_t, at) = 0xf1f2f3f4f5f6f7f8;
	AT(uint32_t, at + 8) = 0xe1e2e3e4;
	AT(uint16_t, at + 12) = 0xd1d2;
	AT(uint8_t, at + 14) = 0xc1;
}

void store(uint64_t at, uint32_t value) { AT(uint32_t, at) = value; }
void set_bits(uint64_t at, uint32_t bits) { AT(uint32_t, at) |= bits; }
int through_int(int at) { return AT(uint32_t, (intptr_t)at); }

/* Above 2 GiB, a compiler puts a constant address into the instruction in another way. */
int constant_addresses(void)
{
	AT(uint32_t, 0x80000010) = AT(uint32_t, 0x80000014) + 1;
	return AT(uint8_t, 0x80000010);
}

struct control {
	volatile uint32_t start : 1, mode : 3, : 4, divider : 8, reserved : 16;
};

int set_divider(struct control *control, int divider)
{
	control->divider = divider;
	return control->mode;
}

struct words { uint32_t word[6]; };
void copy_struct(struct words *to, struct words *from) { *to = *from; }
void copy(void *to, void *from, size_t size) { memcpy(to, from, size); }
void move(void *to, void *from, size_t size) { memmove(to, from, size); }
void fill(void *to, int byte, size_t size) { memset(to, byte, size); }

struct mixture {
	struct { uint64_t word[40]; } large, other;
	char text[64];
	uint32_t numbers[64];
	int16_t small;
	int8_t tiny;
	_Bool flag;
	double real;
	uint32_t shared;
};

static __attribute__((noinline)) void churn(struct mixture *it, unsigned seed)
{
	memset(it, 0, sizeof(*it));
	for (unsigned i = 0; i < 64; i++)
		it->numbers[i] = seed * i;
	for (unsigned i = 0; i < 40; i++)
		it->large.word[i] = (uint64_t)it->numbers[i] << 20 ^ it->numbers[63 - i] / (i + 1);
	it->other = it->large;
	it->small -= 300;
	it->tiny = it->small >> 3;
	snprintf(it->text, sizeof(it->text), "%d and %d", it->small, it->tiny);
	strcat(it->text, " more");
	it->numbers[1] <<= strlen(it->text) % 8;
	it->numbers[2] = ~it->numbers[2] * 77777;
	it->flag = memcmp(it->text, "-300", 4) == 0;
	it->real = it->numbers[3] / 7.0;
	__atomic_fetch_add(&it->shared, seed, __ATOMIC_SEQ_CST);
	it->numbers[4] = __atomic_exchange_n(&it->shared, 5, __ATOMIC_SEQ_CST);
	__sync_val_compare_and_swap(&it->shared, 5, 6);
}

/* Does the same work in the board's memory and in ordinary memory. */
void churn_both(struct mixture *on_board, struct mixture *ordinary, unsigned seed)
{
	churn(on_board, seed);
	churn(ordinary, seed);
}

void add_atomically(uint32_t *counter, int times)
{
	while (times--)
		__atomic_fetch_add(counter, 1, __ATOMIC_SEQ_CST);
}

int poll(uint64_t at)
{
	while (!AT(uint32_t, at))
		;
	return AT(uint32_t, at);
}

void read_words(uint64_t at, int count, int stride)
{
	while (count--)
		(void)AT(uint32_t, at + count * stride);
}

int poll_mapped(uint64_t at) { return poll((uintptr_t)socsh_map(at, 4)); }
int keep_mapping_in_32_bits(uint64_t at) { return AT(uint32_t, (uint32_t)(uintptr_t)socsh_map(at, 4)); }

static uint32_t variable = 11;
static const uint32_t constant = 22;

/* The address of a variable of each kind, as a 32-bit driver hands it to a device. */
uint32_t address_of(int kind)
{
	const uint32_t *pointers[] = { &variable, &constant, malloc(4), aligned_alloc(4 << 20, 4) };

	*(uint32_t *)pointers[2] = 33;
	*(uint32_t *)pointers[3] = 44;
	return (uintptr_t)pointers[kind];
}

int read_variable(void) { return variable; }

int keep_local_in_32_bits(void)
{
	volatile uint32_t local = 1;
	volatile uint32_t address = (uintptr_t)&local;

	AT(uint32_t, address) += 54;
	return local;
}

/* Far more than the heap holds at once, with blocks of libc's among them. */
int churn_heap(void)
{
	for (int i = 0; i < 100; i++) {
		char *block = calloc(1, 10);
		char *copy;

		strcpy(block, "text");
		block = realloc(block, i == 50 ? 100 << 20 : 1 << 20);
		copy = strdup(block);
		if (strcmp(copy, "text") || (i != 50 && (uint32_t)(uintptr_t)block >> 28 != 7))
			return -1;
		free(copy);
		free(block);
	}
	return 0;
}

/* AM335x's timer 2, and a handler that breaks into the accesses of others. */
struct timer {
	uint32_t unused[10], status, enable, disable, wake, control, counter, reload;
};
#define TIMER ((volatile struct timer *)0x48040000)
static volatile int ticks;

static void on_tick(void *unused)
{
	TIMER->status = 2;
	ticks++;
}

void start_timer(uint32_t period)
{
	socsh_request_irq(68, on_tick, NULL);
	TIMER->counter = TIMER->reload = -period;
	TIMER->enable = 2;
	TIMER->control = 3;
}

int await_ticks(int count, int tries)
{
	while (ticks < count && --tries)
		;
	return ticks;
}
