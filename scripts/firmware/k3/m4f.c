/* An M4F's vectors, RAT and NVIC. The host has loaded the data, and cleared the rest. */
#include "k3.h"

#define RAT(region, offset) WORD(0x44200020u + 0x10 * (region) + (offset))
#define RAT_ENABLE (1u << 31)
#define FIRST_IRQ 16

extern char stack_top[];

static void map(unsigned region, uint32_t physical, unsigned size_bits)
{
	RAT(region, 0x4) = SEEN(physical);
	RAT(region, 0x8) = physical;
	RAT(region, 0x0) = RAT_ENABLE | size_bits;
}

/* The regions are for the UART, the mailbox and the secure proxy. DDR needs none. */
void reset(void)
{
	map(0, 0x00000000, 28);
#ifndef FORGET_RAT
	map(1, 0x20000000, 28);
#endif
	map(2, 0x40000000, 28);
	main();
}

void enable_mailbox_interrupt(void)
{
	WORD(0xe000e100u + 4 * (MAILBOX_IRQ / 32)) = 1u << MAILBOX_IRQ % 32;
}

__attribute__((section(".vectors"), used)) static void *const table[] = {
	stack_top,
	reset,
	[2 ... FIRST_IRQ + MAILBOX_IRQ - 1] = report_fault,
	mailbox_interrupt,
};
