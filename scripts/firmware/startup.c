/* The vector table. The host has loaded the data and cleared the rest, so nothing is left to copy. */
#include "board.h"

extern char stack_top[];

/* The host releases both of an IPU's cores, and both start here. Only the first is used. */
__attribute__((naked)) void reset(void)
{
	__asm__("	ldr r0, =0xe00fffe0\n"
		"	ldr r0, [r0]\n"
		"	cbnz r0, 1f\n"
		"	bl main\n"
		"1:	wfi\n"
		"	b 1b");
}

void fault(void)
{
	trace("fault\n");
	mailbox_send(MESSAGE_CRASH);
	for (;;)
		__asm__("wfi");
}

__attribute__((section(".vectors"), used))
static void *const vectors[] = {
	[0] = stack_top,
	[1] = reset,
	[2 ... MAILBOX_EXCEPTION - 1] = fault,
	[MAILBOX_EXCEPTION] = mailbox_interrupt,
};
