/* What MediaTek's PMIC wrapper needs beyond the common stand-in. */
struct reset_control *devm_reset_control_get(struct device *dev, const char *name);
int reset_control_reset(struct reset_control *reset);
struct regmap *devm_regmap_init(struct device *dev, void *bus, void *context,
				const struct regmap_config *config);
