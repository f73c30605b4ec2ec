/* The ATCM and the BTCM of a core in split mode. */
MEMORY {
	code : ORIGIN = 0, LENGTH = 32K
	data : ORIGIN = 0x41010000, LENGTH = 32K
}
ENTRY(vectors)
INCLUDE sections.ld
