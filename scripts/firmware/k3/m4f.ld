/* The IRAM and the DRAM. */
MEMORY {
	code : ORIGIN = 0, LENGTH = 192K
	data : ORIGIN = 0x30000, LENGTH = 64K
}
ENTRY(reset)
INCLUDE sections.ld
