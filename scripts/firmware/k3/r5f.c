/* An R5F's vectors, stacks, MPU and VIM. The host has loaded the data, and cleared the rest. */
#include "k3.h"

#define VIM(offset) WORD(0x2fff0000u + (offset))
#define VIM_IRQVEC VIM(0x18)
#define VIM_STATUS(irq) VIM(0x404 + 0x20 * ((irq) / 32))
#define VIM_ENABLE(irq) VIM(0x408 + 0x20 * ((irq) / 32))
#define VIM_VECTOR(irq) VIM(0x2000 + 4 * (irq))

#define READ_WRITE (3 << 8)
#define NEVER_EXECUTE (1 << 12)
#define DEVICE 0x01
#define UNCACHED 0x0c
#define SCTLR_MPU (1 << 0)
#define SCTLR_VECTORED_IRQ (1 << 24)

extern char pool[];

/* IRQs do not come here: the VIM hands the core the address of their handler. */
__attribute__((naked, section(".vectors"))) void vectors(void)
{
	__asm__("b reset\n"
		".rept 7\n"
		"b report_fault\n"
		".endr");
}

static void protect(unsigned region, uint32_t base, unsigned size_bits, uint32_t access)
{
	__asm__ volatile("mcr p15, 0, %0, c6, c2, 0" : : "r"(region));
	__asm__ volatile("mcr p15, 0, %0, c6, c1, 0" : : "r"(base));
	__asm__ volatile("mcr p15, 0, %0, c6, c1, 4" : : "r"(access));
	__asm__ volatile("mcr p15, 0, %0, c6, c1, 2" : : "r"((size_bits - 1) << 1 | 1));
}

/* Of DDR the core may touch only its own 16 MiB. A higher region overrules a lower one. */
__attribute__((used)) static void start(void)
{
	uint32_t control;

	protect(0, 0, 31, READ_WRITE | DEVICE | NEVER_EXECUTE);
	protect(1, 0, 15, READ_WRITE | UNCACHED);
	protect(2, 0x41010000, 15, READ_WRITE | UNCACHED | NEVER_EXECUTE);
	protect(3, (uint32_t)pool, 24, READ_WRITE | UNCACHED | NEVER_EXECUTE);
	__asm__ volatile("mrc p15, 0, %0, c1, c0, 0" : "=r"(control));
	control |= SCTLR_MPU | SCTLR_VECTORED_IRQ;
	__asm__ volatile("dsb; mcr p15, 0, %0, c1, c0, 0; isb" : : "r"(control) : "memory");
	main();
}

/* Each mode has a stack of its own: those of undefined instructions, aborts, IRQs and the rest. */
__attribute__((naked)) void reset(void)
{
	__asm__("cps #0x1b; ldr sp, =stack_top\n"
		"cps #0x17; ldr sp, =stack_top - 1024\n"
		"cps #0x12; ldr sp, =stack_top - 2048\n"
		"cps #0x1f; ldr sp, =stack_top - 4096\n"
		"b start");
}

/* The interrupt is a level, so its bit is cleared after its cause. */
__attribute__((interrupt("IRQ"))) static void on_mailbox(void)
{
	mailbox_interrupt();
	VIM_STATUS(MAILBOX_IRQ) = 1u << MAILBOX_IRQ % 32;
	VIM_IRQVEC = 0;
}

void enable_mailbox_interrupt(void)
{
	VIM_VECTOR(MAILBOX_IRQ) = (uint32_t)on_mailbox;
	VIM_ENABLE(MAILBOX_IRQ) = 1u << MAILBOX_IRQ % 32;
	__asm__ volatile("cpsie i");
}
