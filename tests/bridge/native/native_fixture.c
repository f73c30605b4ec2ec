/* Functions for the tests of the native bridge to call, on the board tegra234. */
#include <socsh.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define CPU_DOORBELL 0x3c90100

static int counter = 7;
int count(void) { return ++counter; }

/* The C library has a function of this name too. */
int sync_file_range(void) { return 5; }
int call_own(void) { return sync_file_range(); }

uint64_t sum(uint64_t a, uint64_t b, uint64_t c, uint64_t d, uint64_t e, uint64_t f, uint64_t g,
	     uint64_t h)
{
	return a + b + c + d + e + f + g + h;
}

int copy(char *to, const char *from)
{
	socsh_delay_ns(1000);
	return strlen(strcpy(to, from));
}

uint64_t peek(uint64_t at, int bits)
{
	if (bits == 64)
		return socsh_read64(at);
	return bits == 32 ? socsh_read32(at) : bits == 16 ? socsh_read16(at) : socsh_read8(at);
}

void poke_all(uint64_t at)
{
	socsh_write64(at, 0xf1f2f3f4f5f6f7f8);
	socsh_write32(at + 8, 0xe1e2e3e4);
	socsh_write16(at + 12, 0xd1d2);
	socsh_write8(at + 14, 0xc1);
}

void poke(uint64_t at, uint32_t value) { socsh_write32(at, value); }
void *map(uint64_t at, size_t size) { return socsh_map(at, size); }
void store(uint32_t *pointer, uint32_t value) { *pointer = value; }
uint32_t load(uint32_t *pointer) { return *pointer; }
uint64_t wait(uint64_t ns) { return socsh_delay_ns(ns), socsh_now_ns(); }
void note(int value) { socsh_trace("value %d\n", value); }
void release(uint64_t address) { socsh_dma_free(address); }

uint64_t allocate(size_t size, size_t align)
{
	uint64_t address;
	uint32_t *buffer = socsh_dma_alloc(size, align, &address);

	return buffer ? (*buffer = 0x600d, address) : 0;
}

int poll_word(volatile uint32_t *pointer)
{
	while (!*pointer)
		socsh_barrier();
	return *pointer;
}

void poll_register(uint64_t at)
{
	while (!socsh_read32(at))
		;
}

/* Fills a frame and posts it, in the right order or the wrong one. */
void post(uint32_t *queue, int count_first)
{
	if (count_first) {
		queue[0] = 1;
		socsh_barrier();
	}
	queue[34] = 21;
	queue[0] = 1;
}

enum handling { ACKNOWLEDGE, SLOWLY, IGNORE, CRASH };
static int handled;

static void on_doorbell(void *how)
{
	handled++;
	if ((size_t)how == CRASH)
		abort();
	if ((size_t)how == SLOWLY)
		socsh_delay_ns(20000000);
	if ((size_t)how != IGNORE)
		socsh_write32(CPU_DOORBELL + 0xc, socsh_read32(CPU_DOORBELL + 0xc));
}

static void on_edge(void *unused)
{
	(void)unused;
	handled++;
	socsh_delay_ns(5000);
}

int attach(unsigned irq, size_t how) { return socsh_request_irq(irq, on_doorbell, (void *)how); }
int attach_edge(unsigned irq) { return socsh_request_irq(irq, on_edge, NULL); }
int find_irq(const char *name) { return socsh_find_irq(name); }
void detach(unsigned irq) { socsh_free_irq(irq); }
void mask(unsigned irq, int on) { (on ? socsh_mask_irq : socsh_unmask_irq)(irq); }
int hold(void) { return socsh_irq_save(); }
void restore(int saved) { socsh_irq_restore(saved); }
int doze(uint64_t ns) { return socsh_wait_for_irq(ns); }
int times_handled(void) { return handled; }

/* Loses the wake-up whenever the interrupt comes during the work. */
void sleep_unguarded(uint64_t work_ns)
{
	int before = handled;

	socsh_delay_ns(work_ns);
	if (before == 0)
		socsh_wait_for_irq(SOCSH_FOREVER);
}

int leave(int status) { exit(status); }
int divide(int a, int b) { return a / b; }
int recurse(int depth) { return depth < 0 ? 0 : 1 + recurse(depth + 1); }
void jump(void (*to)(void)) { to(); }
void spin(void) { for (;;); }
void block(void) { sleep(100); }
