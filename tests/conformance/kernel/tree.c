/* Reads the DTB anew, so that a mistake in socsh's reader cannot hide behind the same one here. */

struct device_node *of_root;

static u32 cell(const void *cells, int index) { return be32_to_cpu(((const u32 *)cells)[index]); }

void unflatten(const void *dtb)
{
	enum { BEGIN_NODE = 1, END_NODE, PROPERTY, END = 9 };
	const char *copy = memcpy(kzalloc(cell(dtb, 1), 0), dtb, cell(dtb, 1));
	const char *at = copy + cell(copy, 2), *names = copy + cell(copy, 3);
	struct device_node *open = NULL, **last = &of_root;

	for (u32 token; token = cell(at, 0), at += 4, token != END;) {
		if (token == BEGIN_NODE) {
			struct device_node *node = kzalloc(sizeof(*node), 0), **link;

			*node = (struct device_node){ kstrndup(at, strcspn(at, "@"), 0), at, open };
			for (link = open ? &open->child : last; *link;)
				link = &(*link)->sibling;
			*link = *last = open = node;
			last = &node->next_in_tree;
			at += ALIGN(strlen(at) + 1, 4);
		} else if (token == PROPERTY) {
			struct property *new = kzalloc(sizeof(*new), 0);

			*new = (struct property){ names + cell(at, 1), (void *)at + 8, cell(at, 0) };
			new->next = open->properties;
			open->properties = new;
			at += 8 + ALIGN(new->length, 4);
		} else if (token == END_NODE) {
			open = open->parent;
		}
	}
}

static const struct property *find(NODE, const char *name)
{
	const struct property *property = node->properties;

	while (property && strcmp(property->name, name))
		property = property->next;
	return property;
}

const void *of_get_property(NODE, const char *name, int *length)
{
	const struct property *property = find(node, name);

	if (property && length)
		*length = property->length;
	return property ? property->value : NULL;
}

int of_add_property(struct device_node *node, struct property *property)
{
	property->next = node->properties;
	node->properties = property;
	return 0;
}

bool of_property_present(NODE, const char *name) { return find(node, name); }

int of_property_count_elems_of_size(NODE, const char *name, int size)
{
	return find(node, name) ? find(node, name)->length / size : -EINVAL;
}

int of_property_read_u32_index(NODE, const char *name, u32 index, u32 *value)
{
	int count = of_property_count_elems_of_size(node, name, 4);

	if (count < 0 || index >= count)
		return count < 0 ? count : -EOVERFLOW;
	*value = cell(find(node, name)->value, index);
	return 0;
}

/* With `most` 0, it takes `least` cells of a property that may have more. */
int of_property_read_variable_u32_array(NODE, const char *name, u32 *values, int least, int most)
{
	int count = of_property_count_elems_of_size(node, name, 4);

	if (count < least || (most && count > most))
		return count < 0 ? count : -EOVERFLOW;
	count = most ? count : least;
	for (int i = 0; i < count; i++)
		values[i] = cell(find(node, name)->value, i);
	return count;
}

int of_property_read_variable_u8_array(NODE, const char *name, u8 *values, int least, int most)
{
	int count = of_property_count_elems_of_size(node, name, 1);

	if (count < least || count > most)
		return count < 0 ? count : -EOVERFLOW;
	memcpy(values, find(node, name)->value, count);
	return count;
}

int of_property_read_u64(NODE, const char *name, u64 *value)
{
	u32 cells[2];
	int error = of_property_read_u32_array(node, name, cells, 2);

	if (!error)
		*value = (u64)cells[0] << 32 | cells[1];
	return error;
}

int of_property_read_string(NODE, const char *name, const char **text)
{
	return find(node, name) ? (*text = find(node, name)->value, 0) : -EINVAL;
}

int of_property_match_string(NODE, const char *name, const char *text)
{
	const struct property *list = find(node, name);

	for (int at = 0, index = 0; list && at < list->length; index++) {
		if (!strcmp(list->value + at, text))
			return index;
		at += strlen(list->value + at) + 1;
	}
	return -ENODATA;
}

static u32 number_or(NODE, const char *name, u32 otherwise)
{
	of_property_read_u32(node, name, &otherwise);
	return otherwise;
}

struct device_node *of_find_node_by_phandle(phandle wanted)
{
	struct device_node *node = of_root;

	while (node && number_or(node, "phandle", -1) != wanted)
		node = node->next_in_tree;
	return node;
}

struct device_node *of_find_node_by_path(const char *path)
{
	struct device_node *node = of_root;

	for (int length; node && *path++; path += length) {
		length = strcspn(path, "/");
		node = node->child;
		while (node && (strncmp(node->full_name, path, length) || node->full_name[length]))
			node = node->sibling;
	}
	return node;
}

const struct of_device_id *of_match_node(const struct of_device_id *table, NODE)
{
	const struct of_device_id *best = NULL;
	unsigned best_place = INT_MAX;

	for (; table->compatible || table->type; table++) {
		unsigned place = table->compatible ?
			of_property_match_string(node, "compatible", table->compatible) :
			of_property_match_string(node, "device_type", table->type);

		if (place < best_place)
			best = table, best_place = place;
	}
	return best;
}

struct device_node *of_find_matching_node(NODE, const struct of_device_id *table)
{
	struct device_node *next = node ? node->next_in_tree : of_root;

	while (next && !of_match_node(table, next))
		next = next->next_in_tree;
	return next;
}

struct device_node *of_find_node_with_property(NODE, const char *name)
{
	struct device_node *next = node ? node->next_in_tree : of_root;

	while (next && !find(next, name))
		next = next->next_in_tree;
	return next;
}

struct device_node *of_find_node_by_name(NODE, const char *name)
{
	struct device_node *next = node ? node->next_in_tree : of_root;

	while (next && strcmp(next->name, name))
		next = next->next_in_tree;
	return next;
}

struct device_node *of_get_child_by_name(NODE, const char *name)
{
	struct device_node *child = node->child;

	while (child && strcmp(child->name, name))
		child = child->sibling;
	return child;
}

bool of_device_is_available(NODE)
{
	return !find(node, "status") || !strncmp(find(node, "status")->value, "ok", 2);
}

struct device_node *of_get_next_available_child(NODE, struct device_node *previous)
{
	struct device_node *child = previous ? previous->sibling : node->child;

	while (child && !of_device_is_available(child))
		child = child->sibling;
	return child;
}

int of_get_available_child_count(NODE)
{
	struct device_node *child;
	int count = 0;

	for_each_child_of_node(node, child)
		count += of_device_is_available(child);
	return count;
}

static int take_cells(NODE, const char *list, int at, struct of_phandle_args *entry)
{
	for (int i = 0; i < entry->args_count; i++)
		if (of_property_read_u32_index(node, list, at + i, &entry->args[i]))
			return -EINVAL;
	return 0;
}

int of_reference(NODE, const char *list, const char *cells, int count, int index,
		 struct of_phandle_args *entry)
{
	phandle provider;

	for (int at = 0; !of_property_read_u32_index(node, list, at, &provider);) {
		entry->np = of_find_node_by_phandle(provider);
		entry->args_count = cells ? number_or(entry->np, cells, 0) : count;
		if (index-- == 0)
			return take_cells(node, list, at + 1, entry);
		at += 1 + entry->args_count;
	}
	return -ENOENT;
}

struct device_node *of_parse_phandle(NODE, const char *list, int index)
{
	struct of_phandle_args entry;

	return of_reference(node, list, NULL, 0, index, &entry) ? NULL : entry.np;
}

static int inherited(NODE, const char *name)
{
	return number_or(node, name, node->parent ? inherited(node->parent, name) : 1);
}

/* Reads the next number of a property, which is as wide as `bus` says. */
static u64 next_number(const struct property *property, int *at, NODE, const char *width)
{
	u64 number = 0;

	for (int cells = inherited(node, width); cells--;)
		number = number << 32 | cell(property->value, (*at)++);
	return number;
}

static int translate(const struct device_node *bus, resource_size_t *address)
{
	const struct property *ranges = find(bus, "ranges");

	if (!bus->parent)
		return 0;
	if (ranges && !ranges->length)
		return translate(bus->parent, address);
	for (int at = 0; ranges && 4 * at < ranges->length;) {
		u64 inside = next_number(ranges, &at, bus, "#address-cells");
		u64 outside = next_number(ranges, &at, bus->parent, "#address-cells");

		if (*address - inside < next_number(ranges, &at, bus, "#size-cells")) {
			*address += outside - inside;
			return translate(bus->parent, address);
		}
	}
	return -EINVAL;
}

u64 of_translate_address(NODE, const __be32 *cells)
{
	int at = 0;
	u64 address = next_number(&(struct property){ .value = (void *)cells }, &at, node->parent,
				  "#address-cells");

	return translate(node->parent, &address) ? OF_BAD_ADDR : address;
}

int of_address_to_resource(NODE, int index, struct resource *window)
{
	const struct property *reg = find(node, "reg");

	for (int at = 0; reg && 4 * at < reg->length;) {
		u64 start = next_number(reg, &at, node->parent, "#address-cells");
		u64 size = next_number(reg, &at, node->parent, "#size-cells");

		if (index-- != 0)
			continue;
		if (translate(node->parent, &start))
			break;
		*window = (struct resource){ start, start + size - 1 };
		return 0;
	}
	return -EINVAL;
}

int of_irq_parse_one(NODE, int index, struct of_phandle_args *specifier)
{
	struct device_node *parent = (struct device_node *)node;

	if (index < 0 || !find(node, "interrupts"))
		return -EINVAL;
	do
		parent = of_parse_phandle(parent, "interrupt-parent", 0) ?: parent->parent;
	while (!find(parent, "#interrupt-cells"));
	*specifier = (struct of_phandle_args){ parent, number_or(parent, "#interrupt-cells", 0) };
	return take_cells(node, "interrupts", index * specifier->args_count, specifier);
}

int of_irq_get(NODE, int index)
{
	struct of_phandle_args specifier;

	return of_irq_parse_one(node, index, &specifier) ?: (int)irq_create_of_mapping(&specifier);
}
