/* `socsh cflags` puts this ahead of every file of a driver. */

/*
 * Compilers for Arm reach a volatile bit-field with an access as wide as its type, and registers
 * need that. For x86 gcc picks another width, unless it is told. Before gcc 12 the pragma would
 * undo options of the command line, so there pass -fstrict-volatile-bitfields yourself.
 */
#if __GNUC__ >= 12 && !defined(__clang__) && !defined(__ASSEMBLER__)
#pragma GCC optimize("strict-volatile-bitfields")
#endif
