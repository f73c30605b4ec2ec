/* Boot, the platform bus and power management. */

static int (*initcalls[16])(void), initcall_count;
static struct platform_driver *drivers[ARRAY_SIZE(initcalls)];
static int driver_count;

void note_initcall(int (*call)(void)) { initcalls[initcall_count++] = call; }

int platform_driver_register(struct platform_driver *driver)
{
	drivers[driver_count++] = driver;
	return 0;
}

struct platform_driver *find_driver(const char *name)
{
	for (int i = 0; i < driver_count; i++)
		if (!strcmp(drivers[i]->driver.name, name))
			return drivers[i];
	panic("no driver is called %s", name);
}

void boot(const void *dtb, bool big_endian)
{
	cpu_is_big_endian = big_endian;
	unflatten(dtb);
	for (int i = 0; i < initcall_count; i++)
		WARN_ON(initcalls[i]());
}

struct resource *window_of(struct device *dev, int index)
{
	struct resource *window = kzalloc(sizeof(*window), 0);

	return of_address_to_resource(dev->of_node, index, window) ? NULL : window;
}

/* A device is made when it is first asked for, and named by its address if it has one. */
struct platform_device *of_find_device_by_node(struct device_node *node)
{
	struct resource *window;

	if (node->device)
		return node->device;
	node->device = kzalloc(sizeof(*node->device), 0);
	node->device->dev.of_node = node;
	window = window_of(&node->device->dev, 0);
	node->device->dev.name =
		window ? kasprintf(0, "%llx.%s", window->start, node->name) : node->name;
	return node->device;
}

struct device *device_at(const char *path)
{
	return &of_find_device_by_node(of_find_node_by_path(path))->dev;
}

static bool is_enabled(NODE)
{
	return !node || (of_device_is_available(node) && is_enabled(node->parent));
}

/* Binds a driver to every enabled node that it matches. Returns how many, or the first error. */
int probe(const char *name)
{
	struct platform_driver *driver = find_driver(name);
	struct device_node *node = NULL;
	int bound = 0, error;

	while ((node = of_find_matching_node(node, driver->driver.of_match_table))) {
		if (!is_enabled(node))
			continue;
		of_find_device_by_node(node)->dev.driver = &driver->driver;
		if ((error = driver->probe(node->device)))
			return error;
		bound++;
	}
	return bound;
}

#define STEP(dev, name) \
	((dev)->driver->pm && (dev)->driver->pm->name ? (dev)->driver->pm->name(dev) : 0)

int pm_runtime_get_sync(struct device *it) { return it->users++ ? 0 : STEP(it, runtime_resume); }
int pm_runtime_put_sync(struct device *it) { return --it->users ? 0 : STEP(it, runtime_suspend); }

/* One device's part in system sleep. */
int suspend(const char *path)
{
	return STEP(device_at(path), suspend) ?: STEP(device_at(path), suspend_noirq);
}

int resume(const char *path)
{
	return STEP(device_at(path), resume_noirq) ?: STEP(device_at(path), resume);
}

void *devm_ioremap_resource(struct device *dev, const struct resource *window)
{
	return window ? io_pointer(window->start) : ERR_PTR(-EINVAL);
}

void *of_iomap(NODE, int index)
{
	struct resource window;

	return of_address_to_resource(node, index, &window) ? NULL : io_pointer(window.start);
}

struct gen_pool *of_gen_pool_get(NODE, const char *list, int index)
{
	struct gen_pool *pool = gen_pool_create(0, -1);
	struct resource window;

	if (of_address_to_resource(of_parse_phandle(node, list, index), 0, &window))
		return NULL;
	gen_pool_add(pool, (unsigned long)io_pointer(window.start), resource_size(&window), -1);
	return pool;
}

struct regmap *syscon_regmap_lookup_by_phandle(NODE, const char *list)
{
	struct device_node *controller = of_parse_phandle(node, list, 0);

	return controller ? regmap_of_registers(of_iomap(controller, 0)) : ERR_PTR(-ENODEV);
}

int request_firmware_direct(const struct firmware **file, const char *name, struct device *dev)
{
	static const u8 zeros[256];
	static const struct firmware blank = { zeros, sizeof(zeros) };

	*file = &blank;
	return 0;
}
