/* The least that a Wakeup M3's firmware does: give its version, and end a standby on timer 1. */
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
#define IPC(n) REG(0x44e11328 + 4 * (n))
#define ENABLE(irq) (REG(0xe000e100 + (irq) / 32 * 4) = 1u << (irq) % 32)
#define DISABLE(irq) (REG(0xe000e180 + (irq) / 32 * 4) = 1u << (irq) % 32)
#define MPU_CLKCTRL REG(0x44e00604)
#define MPU_PWRSTCTRL REG(0x44e00e00)
#define MPU_PWRSTST REG(0x44e00e04)

enum { MAILBOX = 31, MPU_STOPPED = 34, TIMER1_WAKE = 44 };

static uint32_t wake_sources;

static void on_command(void)
{
	if ((IPC(1) & 0xffff) == 0xc)
		ENABLE(MPU_STOPPED);
	__asm__("sev");
}

static void on_stop(void)
{
	DISABLE(MPU_STOPPED);
	MPU_PWRSTCTRL = 0;
	wake_sources = 1 << 3;
	__asm__("" ::: "memory");
	/* Bit-banding reaches the data through its alias at 0x20080000. */
	if (REG(0x22000000 + 32 * (uint32_t)&wake_sources + 4 * 3))
		ENABLE(TIMER1_WAKE);
}

static void on_wake(void)
{
	DISABLE(TIMER1_WAKE);
	IPC(1) = MPU_PWRSTST << 16 | 0xc;
	IPC(6) = TIMER1_WAKE;
	MPU_CLKCTRL = 2;
}

void reset(void)
{
	IPC(2) = REG(0x44e10600) >> 12 & 0xffff;
	ENABLE(MAILBOX);
	__asm__("sev");
	for (;;)
		__asm__("wfi");
}

__attribute__((section(".resource_table"), used)) static const uint32_t resources[4] = { 1 };

__attribute__((section(".vectors"), used)) static void *const vectors[] = {
	(void *)0x82000, reset,
	[16 + MAILBOX] = on_command, [16 + MPU_STOPPED] = on_stop, [16 + TIMER1_WAKE] = on_wake,
};
