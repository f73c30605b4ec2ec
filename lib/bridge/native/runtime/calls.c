/* The functions of socsh.h, and the hook that the compiler calls. */
#include "runtime.h"

#include <stdarg.h>

#include "../include/socsh.h"

#define ACCESSORS(bits) \
	uint##bits##_t socsh_read##bits(u64 at) { return ask(READ, at, bits, 0); } \
	void socsh_write##bits(u64 at, uint##bits##_t value) { ask(WRITE, at, bits, value); }
ACCESSORS(8)
ACCESSORS(16)
ACCESSORS(32)
ACCESSORS(64)

void *socsh_map(u64 address, size_t size) { return (void *)ask(MAP, address, size, 0); }
void socsh_barrier(void) { ask(BARRIER, 0, 0, 0); }
void socsh_dma_free(u64 address) { ask(DMA_FREE, address, 0, 0); }
u64 socsh_now_ns(void) { return ask(NOW, 0, 0, 0); }
void socsh_delay_ns(u64 nanoseconds) { ask(DELAY, nanoseconds, 0, 0); }
void socsh_free_irq(unsigned irq) { ask(FREE_IRQ, irq, 0, 0); }
void socsh_mask_irq(unsigned irq) { ask(MASK_IRQ, irq, 1, 0); }
void socsh_unmask_irq(unsigned irq) { ask(MASK_IRQ, irq, 0, 0); }
int socsh_irq_save(void) { return ask(HOLD_IRQS, 1, 0, 0); }
void socsh_irq_restore(int saved) { ask(HOLD_IRQS, !!saved, 0, 0); }
int socsh_wait_for_irq(u64 timeout_ns) { return ask(WAIT_FOR_IRQ, timeout_ns, 0, 0) ? 0 : -1; }

int socsh_request_irq(unsigned irq, void (*handler)(void *), void *context)
{
	return ask(REQUEST_IRQ, irq, (u64)handler, (u64)context) ? 0 : -1;
}

int socsh_find_irq(const char *name) { return (int)ask(FIND_IRQ, (u64)name, 0, 0) - 1; }

void *socsh_dma_alloc(size_t size, size_t align, u64 *address)
{
	u64 physical = ask(DMA_ALLOC, size, align, 0) - 1;

	*address = physical;
	return physical == (u64)-1 ? NULL : (void *)ask(MAP, physical, size, true);
}

void socsh_trace(const char *format, ...)
{
	char text[256];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	ask(TRACE, (u64)text, 0, 0);
}

void socsh_exit(int status)
{
	ask(EXIT, status, 0, 0);
	_exit(status);
}

/*
 * -fsanitize-coverage=trace-pc calls this in every basic block, so a loop that calls nothing still
 * lets time pass. Reports get rarer as the loop goes on, which makes it end at most 0.1% late.
 */
void __sanitizer_cov_trace_pc(void)
{
	struct fiber *fiber = current_fiber();

	if (!fiber || ++fiber->blocks < fiber->next_report)
		return;
	ask(COMPUTE, fiber->blocks - fiber->blocks_reported, 0, 0);
	fiber->blocks_reported = fiber->blocks;
	fiber->next_report = fiber->blocks + FREE_BLOCKS + fiber->blocks / 1024;
}
