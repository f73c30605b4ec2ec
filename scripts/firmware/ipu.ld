/* Everything lies in the carve-out at address 0, where an IPU finds its vectors. */
ENTRY(reset)

SECTIONS {
	.text 0 : { KEEP(*(.vectors)) *(.text*) *(.rodata*) }
	.resource_table ALIGN(4096) : { KEEP(*(.resource_table)) }
	.data : { *(.data*) }
	.bss : { *(.bss*) }
	stack_top = 0x100000;
}
