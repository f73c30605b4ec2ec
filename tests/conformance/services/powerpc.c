/* The parts of a PowerPC's set-up that its drivers rely on. */

phys_addr_t get_immrbase(void)
{
	static const __be32 start[2];

	return of_translate_address(of_find_node_by_type(NULL, "soc")->child, start);
}

void put_in_host_order(const char *name)
{
	struct device_node *node;

	for_each_node_with_property(node, name) {
		u32 *cell = (u32 *)of_get_property(node, name, NULL);

		*cell = be32_to_cpup(cell);
	}
}

/* For addresses and sizes of one cell. */
const u32 *of_get_address(struct device_node *node, int index, u64 *size, void *flags)
{
	u32 *cells = kcalloc(2 * index + 2, sizeof(*cells), 0);

	WARN_ON(of_property_read_u32_array(node, "reg", cells, 2 * index + 2));
	*size = cells[2 * index + 1];
	return &cells[2 * index];
}

static void on_core_interrupt(struct irq_desc *desc)
{
	unsigned (*get_irq)(void) = irq_desc_get_handler_data(desc);
	int irq = get_irq();

	if (!WARN(irq <= 0, "a spurious interrupt"))
		generic_handle_irq(irq);
}

void take_core_interrupt(const char *name, unsigned (*get_irq)(void))
{
	WARN_ON(chain_unlisted_line(name, on_core_interrupt, get_irq));
}
