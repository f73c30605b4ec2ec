/* The PAMU's driver makes its own device. Its other half, fsl_pamu_domain.c, is left out. */

int pamu_domain_init(void) { return 0; }

void of_get_address(NODE, int index, u64 *size, void *flags)
{
	struct resource window;

	WARN_ON(of_address_to_resource(node, index, &window));
	*size = resource_size(&window);
}

struct platform_device *platform_device_alloc(const char *name, int id)
{
	struct platform_device *device = kzalloc(sizeof(*device), 0);

	device->dev.name = name;
	return device;
}

int platform_device_add(struct platform_device *device)
{
	return find_driver(device->dev.name)->probe(device);
}
