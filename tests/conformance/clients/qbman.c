/* The memory that a kernel sets aside for BMan and QMan as it boots. */

struct reserved_mem *of_reserved_mem_lookup(struct device_node *node)
{
	struct reserved_mem *memory = kzalloc(sizeof(*memory), 0);
	uint64_t base;
	u64 align;

	if (of_property_read_u64(node, "size", &memory->size) ||
	    of_property_read_u64(node, "alignment", &align) ||
	    !socsh_dma_alloc(memory->size, align, &base))
		return NULL;
	memory->base = base;
	return memory;
}
