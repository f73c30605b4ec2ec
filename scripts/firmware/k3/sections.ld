/* The resource table begins the core's second memory region, where Linux looks when it attaches. */
SECTIONS {
	.text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > code
	.data : { *(.data*) } > data
	.bss : { *(.bss*) } > data
	.resource_table pool + 0x100000 : { KEEP(*(.resource_table)) }
	.trace ALIGN(4096) : { *(.trace) }
	stack_top = ORIGIN(data) + LENGTH(data);
}
