/*
 * Finds the memory operand of an x86-64 instruction, and copies the instruction with that operand
 * moved. Nothing here knows what an instruction computes: the processor runs the copy.
 */
#include "runtime.h"

enum { OPERAND_SIZE = 0x66, ADDRESS_SIZE = 0x67, LOCK = 0xf0, REPNE = 0xf2, REP = 0xf3 };
enum { ESCAPE = 0x0f, VEX2 = 0xc5, VEX3 = 0xc4, EVEX = 0x62, REX_W = 8 };
enum opcode_map { ONE_BYTE, MAP_0F, MAP_0F38, MAP_0F3A };
/* In a ModRM byte: the field that is no part of the address, and the form that counts from RIP. */
enum { REG_FIELD = 0x38, RIP_RELATIVE = 5 };

struct reader {
	const u8 *at;
	struct instruction *instruction;
	enum opcode_map map;
	u8 opcode;
	/* Of an operand that is not a byte. */
	unsigned operand_size;
	bool vector;
};

#define IS_ANY_OF(byte, ...) memchr((u8[]){ __VA_ARGS__ }, byte, sizeof((u8[]){ __VA_ARGS__ }))

static bool within(u8 opcode, u8 first, u8 last) { return opcode >= first && opcode <= last; }

static void append(struct instruction *instruction, u8 byte)
{
	instruction->copy[instruction->copy_length++] = byte;
}

/* Moves on by one byte, which the copy gets too. */
static u8 take(struct reader *reader)
{
	append(reader->instruction, *reader->at);
	return *reader->at++;
}

static void read_prefixes(struct reader *reader)
{
	while (IS_ANY_OF(*reader->at, OPERAND_SIZE, ADDRESS_SIZE, LOCK, REPNE, REP, 0x2e, 0x3e)) {
		/* The copy's operand has a 64-bit address. */
		u8 prefix = *reader->at == ADDRESS_SIZE ? *reader->at++ : take(reader);

		if (prefix == OPERAND_SIZE)
			reader->operand_size = 2;
		reader->instruction->atomic |= prefix == LOCK;
		reader->instruction->repeats |= prefix == REP;
	}
	if (within(*reader->at, 0x40, 0x4f) && take(reader) & REX_W)
		reader->operand_size = 8;
}

static void read_opcode(struct reader *reader)
{
	u8 first = take(reader);

	reader->vector = IS_ANY_OF(first, VEX2, VEX3, EVEX);
	if (first == ESCAPE) {
		reader->map = *reader->at == 0x38 ? MAP_0F38 : *reader->at == 0x3a ? MAP_0F3A : MAP_0F;
		if (reader->map != MAP_0F)
			take(reader);
	} else if (reader->vector) {
		reader->map = first == VEX2 ? MAP_0F : take(reader) & 7;
		take(reader);
		if (first == EVEX && take(reader) & 7)
			reader->instruction->mask_at = reader->instruction->copy_length - 1;
	}
	reader->opcode = reader->map == ONE_BYTE ? first : take(reader);
}

/* Whether a ModRM byte gives the one operand in memory. */
static bool has_plain_operand(const struct reader *reader)
{
	u8 opcode = reader->opcode;

	if (*reader->at >> 6 == 3)
		return false;
	/* These take their mask from a vector. */
	if (reader->map == MAP_0F38 && reader->vector && !reader->instruction->mask_at)
		return !within(opcode, 0x2c, 0x2f) && opcode != 0x8c && opcode != 0x8e;
	return reader->map != ONE_BYTE || (opcode < 0x40 && opcode % 8 < 4) ||
	       within(opcode, 0x80, 0x8f) || within(opcode, 0xd0, 0xd3) || within(opcode, 0xd8, 0xdf) ||
	       IS_ANY_OF(opcode, 0x63, 0x69, 0x6b, 0xc0, 0xc1, 0xc6, 0xc7, 0xf6, 0xf7, 0xfe, 0xff);
}

/* The bytes of ModRM, SIB and the displacement. */
static unsigned address_length(const u8 *modrm)
{
	unsigned mode = *modrm >> 6;
	bool has_sib = (*modrm & 7) == 4;
	bool has_no_base = mode == 0 && (modrm[has_sib] & 7) == 5;

	return 1 + has_sib + (mode == 1 ? 1 : mode == 2 || has_no_base ? 4 : 0);
}

static unsigned immediate_length(const struct reader *reader, u8 modrm)
{
	u8 opcode = reader->opcode;
	bool is_test = (modrm & REG_FIELD) >> 3 < 2;

	if (reader->map == MAP_0F)
		return within(opcode, 0x70, 0x73) || IS_ANY_OF(opcode, 0xa4, 0xac, 0xba, 0xc2, 0xc4, 0xc6);
	if (reader->map != ONE_BYTE)
		return reader->map == MAP_0F3A;
	if (IS_ANY_OF(opcode, 0x69, 0x81, 0xc7) || (opcode == 0xf7 && is_test))
		return reader->operand_size == 2 ? 2 : 4;
	return IS_ANY_OF(opcode, 0x6b, 0x80, 0x83, 0xc0, 0xc1, 0xc6) || (opcode == 0xf6 && is_test);
}

static bool modifies(const struct reader *reader)
{
	u8 opcode = reader->opcode;

	/* A masked store keeps some of the bytes that are there. */
	if (reader->vector)
		return reader->instruction->mask_at;
	/* The double shifts, the bit operations, CMPXCHG and XADD. */
	if (reader->map != ONE_BYTE)
		return reader->map == MAP_0F && (within(opcode, 0xa4, 0xc1) || opcode == 0xc7);
	/* All but MOV, POP and the x87's stores. */
	return !within(opcode, 0x88, 0x8f) && !within(opcode, 0xc6, 0xc7) && !within(opcode, 0xd8, 0xdf);
}

static void append_operand(struct instruction *instruction, u8 modrm)
{
	append(instruction, (modrm & REG_FIELD) | RIP_RELATIVE);
	instruction->distance_at = instruction->copy_length;
	instruction->copy_length += sizeof(int32_t);
}

bool read_instruction(const u8 *code, struct instruction *instruction)
{
	struct reader reader = { code, instruction, .operand_size = 4 };

	memset(instruction, 0, sizeof(*instruction));
	read_prefixes(&reader);
	read_opcode(&reader);
	if (reader.map == ONE_BYTE && IS_ANY_OF(reader.opcode, 0xa4, 0xa5, 0xaa, 0xab)) {
		instruction->string = reader.opcode < 0xaa ? STRING_COPY : STRING_FILL;
		instruction->element_size = reader.opcode & 1 ? reader.operand_size : 1;
	} else if (reader.map == ONE_BYTE && within(reader.opcode, 0xa0, 0xa3)) {
		/* MOVABS, with the address in the instruction, becomes the MOV that does the same. */
		static const u8 moves[] = { 0x8a, 0x8b, 0x88, 0x89 };

		instruction->copy[instruction->copy_length - 1] = moves[reader.opcode - 0xa0];
		append_operand(instruction, 0);
		reader.at += memchr(code, ADDRESS_SIZE, reader.at - code) ? 4 : 8;
	} else if (has_plain_operand(&reader)) {
		u8 modrm = *reader.at;

		append_operand(instruction, modrm);
		reader.at += address_length(reader.at);
		for (unsigned left = immediate_length(&reader, modrm); left > 0; left--)
			take(&reader);
		instruction->modifies = modifies(&reader);
		/* XCHG needs no prefix. */
		instruction->atomic |= reader.map == ONE_BYTE && within(reader.opcode, 0x86, 0x87);
	} else {
		return false;
	}
	instruction->length = reader.at - code;
	return true;
}
