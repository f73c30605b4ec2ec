/*
 * A signal handler runs without the thread's rights to protection keys, which V8 uses for its code.
 * A jump out of the handler does not bring them back.
 */
#pragma once
#ifdef __x86_64__
#include <cpuid.h>

static bool has_keys;

static void look_for_keys(void)
{
	unsigned unused, features;

	has_keys = __get_cpuid_count(7, 0, &unused, &unused, &features, &unused) && features & bit_OSPKE;
}

static unsigned key_rights(void)
{
	unsigned rights = 0;

	if (has_keys)
		__asm__ volatile("rdpkru" : "=a"(rights) : "c"(0) : "edx");
	return rights;
}

static void set_key_rights(unsigned rights)
{
	if (rights != key_rights())
		__asm__ volatile("wrpkru" : : "a"(rights), "c"(0), "d"(0) : "memory");
}
#else
static void look_for_keys(void) {}
static unsigned key_rights(void) { return 0; }
static void set_key_rights(unsigned rights) {}
#endif
