/* What the QUICC Engine's drivers and guts.c need beyond the common stand-in. */
#define HDLC_MAX_MRU 1600
/* Only a CPM has these. */
#define get_immrbase() UNSUPPORTED

struct soc_device_attribute { const char *machine, *family, *revision, *serial_number, *soc_id; };
#define soc_device_register(attributes) ((struct soc_device *)(attributes))
