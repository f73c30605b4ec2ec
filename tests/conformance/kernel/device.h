/* The device tree, and the platform devices that are made from it. */
#pragma once

struct property {
	const char *name;
	void *value;
	int length;
	struct property *next;
};

struct device_node {
	/* Without and with the unit address. */
	const char *name, *full_name;
	struct device_node *parent, *child, *sibling, *next_in_tree;
	struct property *properties;
	struct platform_device *device;
};

struct of_phandle_args {
	struct device_node *np;
	int args_count;
	u32 args[8];
};

struct of_device_id {
	const char *compatible;
	const void *data;
	const char *type;
};

struct resource { resource_size_t start, end; };
#define resource_size(resource) ((resource)->end + 1 - (resource)->start)

#define NODE const struct device_node *node
extern struct device_node *of_root;
void unflatten(const void *dtb);
struct device_node *of_find_node_by_path(const char *path);
struct device_node *of_find_node_by_phandle(phandle wanted);
struct device_node *of_find_matching_node(NODE, const struct of_device_id *table);
struct device_node *of_find_node_by_name(NODE, const char *name);
struct device_node *of_find_node_with_property(NODE, const char *name);
#define of_find_node_like(node, ...) \
	of_find_matching_node(node, (struct of_device_id[]){ { __VA_ARGS__ }, {} })
#define of_find_compatible_node(node, kind, id) of_find_node_like(node, .compatible = id)
#define of_find_node_by_type(node, kind) of_find_node_like(node, .type = kind)
#define of_find_matching_node_and_match(node, table, match) ({ \
	struct device_node *found = of_find_matching_node(node, table); \
	*(match) = found ? of_match_node(table, found) : NULL; \
	found; \
})
const struct of_device_id *of_match_node(const struct of_device_id *table, NODE);
struct device_node *of_get_child_by_name(NODE, const char *name);
struct device_node *of_get_next_available_child(NODE, struct device_node *previous);
int of_get_available_child_count(NODE);
bool of_device_is_available(NODE);
#define for_each_child_of_node(node, each) for (each = (node)->child; each; each = each->sibling)
#define for_each_available_child_of_node(node, each) \
	for (each = NULL; (each = of_get_next_available_child(node, each));)
#define for_each_node_with_property(each, name) \
	for (each = NULL; (each = of_find_node_with_property(each, name));)
#define for_each_of_cpu_node(each) for (each = NULL; (each = of_find_node_by_type(each, "cpu"));)
#define of_node_get(node) (node)
#define of_node_put(...) NOTHING

const void *of_get_property(NODE, const char *name, int *length);
int of_add_property(struct device_node *node, struct property *property);
bool of_property_present(NODE, const char *name);
int of_property_count_elems_of_size(NODE, const char *name, int size);
int of_property_read_u32_index(NODE, const char *name, u32 index, u32 *value);
int of_property_read_variable_u32_array(NODE, const char *name, u32 *values, int least, int most);
int of_property_read_variable_u8_array(NODE, const char *name, u8 *values, int least, int most);
int of_property_read_u64(NODE, const char *name, u64 *value);
int of_property_read_string(NODE, const char *name, const char **text);
int of_property_match_string(NODE, const char *name, const char *text);
#define of_property_count_u32_elems(node, name) of_property_count_elems_of_size(node, name, 4)
#define of_property_read_string_index(node, name, index, text) \
	((index) ? UNSUPPORTED : of_property_read_string(node, name, text))
#define of_property_read_bool of_property_present
#define of_property_read_u32(node, name, value) \
	of_property_read_u32_index(node, name, 0, (u32 *)value)
#define of_property_read_u32_array(node, name, values, count) ({ \
	int got = of_property_read_variable_u32_array(node, name, values, count, 0); \
	min(got, 0); \
})
#define of_device_is_compatible(node, id) (of_property_match_string(node, "compatible", id) >= 0)

/* An entry of a list of phandles. Each has `count` cells, or as many as its provider's `cells`. */
int of_reference(NODE, const char *list, const char *cells, int count, int index,
		 struct of_phandle_args *entry);
struct device_node *of_parse_phandle(NODE, const char *list, int index);
#define of_parse_phandle_with_args(node, list, cells, ...) \
	of_reference(node, list, cells, 0, __VA_ARGS__)
#define of_parse_phandle_with_fixed_args(node, list, ...) \
	of_reference(node, list, NULL, __VA_ARGS__)
#define of_count_phandle_with_args(node, list, cells) \
	((cells) ? UNSUPPORTED : of_property_count_u32_elems(node, list))

#define OF_BAD_ADDR ((u64)-1)
u64 of_translate_address(NODE, const __be32 *cells);
int of_address_to_resource(NODE, int index, struct resource *window);
void *of_iomap(NODE, int index);
int of_irq_parse_one(NODE, int index, struct of_phandle_args *specifier);
unsigned irq_create_of_mapping(const struct of_phandle_args *specifier);
int of_irq_get(NODE, int index);
#define irq_of_parse_and_map(node, index) max(of_irq_get(node, index), 0)
#define of_irq_get_byname(node, name) \
	of_irq_get(node, of_property_match_string(node, "interrupt-names", name))

/* The device tree is the only firmware interface. */
#define fwnode_handle device_node
struct fwnode_reference_args {
	struct device_node *fwnode;
	int nargs;
	u32 args[8];
};
#define fwnode_property_get_reference_args(node, list, cells, count, index, entry) \
	of_reference(node, list, cells, count, index, (struct of_phandle_args *)(entry))
#define fwnode_handle_put of_node_put
#define to_of_node(node) (node)
#define dev_fwnode(dev) ((dev)->of_node)
#define device_match_fwnode(dev, node) (dev_fwnode(dev) == (node))
#define device_property_match_string(dev, ...) \
	of_property_match_string(dev_fwnode(dev), __VA_ARGS__)

struct device {
	const char *name;
	struct device *parent;
	struct device_node *of_node;
	struct device_driver *driver;
	void *driver_data, *pm_domain, *iommu_data;
	struct iommu_domain *domain;
	int users;
};
#define dev_name(dev) ((dev)->name)
#define dev_get_drvdata(dev) ((dev)->driver_data)
#define dev_get_platdata(dev) NULL
#define put_device(...) NOTHING
#define device_get_match_data(dev) \
	of_match_node((dev)->driver->of_match_table, (dev)->of_node)->data
#define of_device_get_match_data device_get_match_data

typedef int pm_step(struct device *dev);
struct dev_pm_ops {
	pm_step *prepare, *suspend, *resume, *suspend_noirq, *resume_noirq;
	pm_step *runtime_suspend, *runtime_resume;
};
#define SET_SYSTEM_SLEEP_PM_OPS(down, back) .suspend = down, .resume = back,
#define SET_LATE_SYSTEM_SLEEP_PM_OPS(...)
#define SET_RUNTIME_PM_OPS(down, back, idle) .runtime_suspend = down, .runtime_resume = back,
#define DEFINE_SIMPLE_DEV_PM_OPS(name, ...) \
	struct dev_pm_ops name = { SET_SYSTEM_SLEEP_PM_OPS(__VA_ARGS__) }
pm_step pm_runtime_get_sync, pm_runtime_put_sync;
#define pm_runtime_resume_and_get pm_runtime_get_sync
#define pm_runtime_put pm_runtime_put_sync
#define pm_runtime_put_noidle(dev) ((dev)->users--)
#define pm_runtime_status_suspended(dev) ((dev)->users == 0)
#define pm_runtime_enable(...) NOTHING
#define pm_runtime_disable(...) NOTHING
#define devm_pm_runtime_enable(...) 0

struct device_driver {
	const char *name;
	const struct of_device_id *of_match_table;
	const struct dev_pm_ops *pm;
	bool suppress_bind_attrs;
};
#define of_match_ptr(table) (table)

struct platform_device { struct device dev; };
struct platform_driver {
	struct device_driver driver;
	int (*probe)(struct platform_device *);
	void (*remove)(struct platform_device *), (*remove_new)(struct platform_device *);
	void *suspend, *resume;
};
int platform_driver_register(struct platform_driver *driver);
struct platform_driver *find_driver(const char *name);
#define platform_driver_unregister(...) NOTHING
#define of_platform_default_populate(...) 0
#define of_platform_populate(...) 0
#define devm_of_platform_populate(...) 0
#define platform_device_put(...) NOTHING
#define to_platform_device(inner) container_of(inner, struct platform_device, dev)
#define platform_get_drvdata(pdev) dev_get_drvdata(&(pdev)->dev)
#define platform_set_drvdata(pdev, data) (platform_get_drvdata(pdev) = (data))
#define platform_get_irq(pdev, index) of_irq_get((pdev)->dev.of_node, index)
#define platform_get_irq_byname_optional(pdev, name) of_irq_get_byname((pdev)->dev.of_node, name)
#define platform_get_resource(pdev, type, index) window_of(&(pdev)->dev, index)
#define platform_get_resource_byname(pdev, type, name) platform_get_resource(pdev, type, \
	of_property_match_string((pdev)->dev.of_node, "reg-names", name))
struct platform_device *of_find_device_by_node(struct device_node *node);
struct device *device_at(const char *path);
struct resource *window_of(struct device *dev, int index);

/* Each file's initcall is noted as the library loads, and made at boot. */
void note_initcall(int (*call)(void));
#define core_initcall(call) \
	static __attribute__((constructor)) void note_##call(void) { note_initcall(call); }
#define postcore_initcall core_initcall
#define arch_initcall core_initcall
#define subsys_initcall core_initcall
#define module_init core_initcall
#define module_exit(...)
#define module_driver(driver, add, ...) \
	static int init(void) { return add(&driver); } core_initcall(init)
#define module_platform_driver(driver) module_driver(driver, platform_driver_register)
#define KBUILD_MODNAME __FILE_NAME__
#define builtin_platform_driver module_platform_driver

/* No device is ever removed, so what is tied to one needs no releasing. */
#define devm_kzalloc(dev, ...) kzalloc(__VA_ARGS__)
#define devm_kmalloc devm_kzalloc
#define devm_kstrdup(dev, ...) kstrdup(__VA_ARGS__)
#define devm_kcalloc(dev, ...) kcalloc(__VA_ARGS__)
#define devm_kstrdup_const(dev, text, flags) (text)
#define devm_kfree(dev, pointer) kfree(pointer)
#define devres_alloc(release, ...) kzalloc(__VA_ARGS__)
#define devres_add(...) NOTHING
#define devres_free kfree
#define devres_release(...) UNSUPPORTED
#define devm_request_irq(dev, ...) request_irq(__VA_ARGS__)
#define devm_memremap(dev, address, size, flags) socsh_map(address, size)
#define devm_ioremap(dev, ...) ioremap(__VA_ARGS__)
#define devm_iounmap(...) NOTHING
void *devm_ioremap_resource(struct device *dev, const struct resource *window);
#define devm_platform_ioremap_resource(pdev, index) \
	devm_ioremap_resource(&(pdev)->dev, window_of(&(pdev)->dev, index))
#define devm_platform_ioremap_resource_byname(pdev, name) devm_platform_ioremap_resource(pdev, \
	of_property_match_string((pdev)->dev.of_node, "reg-names", name))

/* A pool of SRAM, and a system controller, are just their node's first window. */
struct gen_pool *of_gen_pool_get(NODE, const char *list, int index);
struct regmap *syscon_regmap_lookup_by_phandle(NODE, const char *list);

/* Clocks are on. One that a node names is its provider's node, and has a rate if that is fixed. */
struct clk { struct device_node node; };
struct clk_bulk_data;
#define of_clk_get_by_name(node, name) \
	((struct clk *)of_parse_phandle(node, "clocks", \
		of_property_match_string(node, "clock-names", name)))
#define clk_get_rate(clock) \
	be32_to_cpup((u32 *)of_get_property(&(clock)->node, "clock-frequency", NULL))
#define devm_clk_get_enabled(...) NULL
#define devm_clk_bulk_get_all_enable(...) 0
#define clk_prepare_enable(...) 0
#define clk_disable_unprepare(...) NOTHING
#define clk_put(...) NOTHING

/* Any file is found, and is blank: no model runs a firmware's instructions. */
struct firmware {
	const u8 *data;
	size_t size;
};
int request_firmware_direct(const struct firmware **file, const char *name, struct device *dev);
#define request_firmware request_firmware_direct
#define release_firmware(...) NOTHING
