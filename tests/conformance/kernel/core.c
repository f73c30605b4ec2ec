/* The log and memory. */
#include <stdarg.h>

static char messages[SZ_64K];

void log_line(const char *level, const char *who, const char *format, ...)
{
	size_t used = strlen(messages);
	char text[256];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	text[strcspn(text, "\n")] = 0;
	snprintf(messages + used, sizeof(messages) - used, "%s%s%s%s\n", level, who ?: "",
		 who ? ": " : "", text);
	socsh_trace("%s", messages + used);
}

/* Hands over what was logged since the last call. */
void dmesg(char *into, size_t size)
{
	strscpy(into, messages, size);
	messages[0] = 0;
}

enum { HEAP = SZ_32M };
static char *heap;
static uint64_t heap_address;

/* As with kmalloc, a size that is a power of two is aligned to itself. */
void *allocate(size_t size, dma_addr_t *address)
{
	static size_t used;
	size_t start = ALIGN(used, size > 64 ? min(BIT(order_base_2(size)), SZ_1M) : 64);

	if (!heap)
		heap = socsh_dma_alloc(HEAP, SZ_1M, &heap_address);
	if (WARN_ON(!heap || start + size > HEAP))
		return NULL;
	used = start + size;
	if (address)
		*address = heap_address + start;
	return heap + start;
}

phys_addr_t virt_to_phys(const void *pointer) { return heap_address + ((char *)pointer - heap); }
#ifndef phys_to_virt
void *phys_to_virt(phys_addr_t address) { return heap + (address - heap_address); }
#endif

char *kasprintf(gfp_t flags, const char *format, ...)
{
	char *text = kzalloc(128, flags);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, 128, format, arguments);
	va_end(arguments);
	return text;
}
