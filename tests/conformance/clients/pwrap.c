/* A user of a PMIC's registers, and the reset lines of drivers/clk/mediatek. */

struct reset_control {
	struct regmap *controller;
	u32 offset, bit;
};

struct reset_control *devm_reset_control_get(struct device *dev, const char *name)
{
	int index = of_property_match_string(dev->of_node, "reset-names", name);
	struct reset_control *reset = kzalloc(sizeof(*reset), 0);
	struct of_phandle_args line;

	if (of_parse_phandle_with_args(dev->of_node, "resets", "#reset-cells", index, &line))
		return ERR_PTR(-ENOENT);
	reset->controller = regmap_of_registers(of_iomap(line.np, 0));
	reset->offset = strstr(of_get_property(line.np, "compatible", NULL), "infracfg") ? 0x30 : 0;
	reset->offset += 4 * (line.args[0] / 32);
	reset->bit = BIT(line.args[0] % 32);
	return reset;
}

int reset_control_reset(struct reset_control *reset)
{
	return regmap_update_bits(reset->controller, reset->offset, reset->bit, reset->bit) ?:
	       regmap_update_bits(reset->controller, reset->offset, reset->bit, 0);
}

/* Undoes the boot loader's work. */
int wrapper_reset(const char *path)
{
	return reset_control_reset(devm_reset_control_get(device_at(path), "pwrap"));
}

static struct regmap *pmic;

struct regmap *devm_regmap_init(struct device *dev, void *bus, void *context,
				const struct regmap_config *config)
{
	return pmic = regmap_of(context, config);
}

int pmic_update(u32 address, u32 mask, u32 value)
{
	return regmap_update_bits(pmic, address, mask, value);
}

int pmic_read(u32 address)
{
	u32 value;

	return regmap_read(pmic, address, &value) ?: value;
}
