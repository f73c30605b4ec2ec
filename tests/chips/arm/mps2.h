/* Printing and ending, for the programs that run both here and on QEMU's MPS2 boards. */
#include <stdint.h>

#define REG(address) (*(volatile uint32_t *)(address))
#define UART_DATA REG(0x40004000)
#define UART_STATE REG(0x40004004)
#define UART_CTRL REG(0x40004008)
#define AIRCR REG(0xe000ed0c)
#define STACK_TOP ((void *)0x20010000)

static void print(const char *text)
{
	UART_CTRL = 1;
	while (*text)
		UART_DATA = *text++;
}

static void show(const char *name, uint32_t value)
{
	print(name);
	print("=");
	for (int shift = 28; shift >= 0; shift -= 4)
		UART_DATA = "0123456789abcdef"[value >> shift & 15];
	print(" ");
}

static void end(void)
{
	print("\nend\n");
	AIRCR = 0x05fa0004;
	for (;;)
		;
}
