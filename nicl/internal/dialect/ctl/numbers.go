package ctl

import (
	"math"

	"github.com/google/uuid"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

var (
	floor   = dialect.Library("FLOOR")
	ceiling = dialect.Library("CEILING")
)

func numberFunctions() []builtin {
	functions := []builtin{
		{"numeric abs(numeric)", same("ABS")},
		{"number ceil(numeric)", plain(func(c call) datum { return c.apply(ceiling, c.args[0].Value, value.Int(0)) })},
		{"number floor(numeric)", plain(func(c call) datum { return c.apply(floor, c.args[0].Value, value.Int(0)) })},
		{"long round(numeric)", plain(round)},
		{"number e()", giving("2.718281828459045")},
		{"number pi()", giving("3.141592653589793")},
		{"number exp(numeric)", same("EXP")},
		{"number log(numeric)", same("LN")},
		{"number log10(numeric)", same("LOG10")},
		{"number sqrt(numeric)", same("SQRT")},
		{"number pow(numeric, numeric)", plain(pow)},
		{"number random()", random(same("RANDOM"))},
		{"number randomGaussian()", random(same("RANDOM_GAUSSIAN"))},
		{"boolean randomBoolean()", random(plain(func(c call) datum { return boolean(c.Random().IntN(2) == 1) }))},
		{"integer randomInteger()", random(plain(func(c call) datum { return whole(c.Random().Int64N(1<<32) + math.MinInt32) }))},
		{"integer randomInteger(integer, integer)", random(same("RANDOM_INTEGER"))},
		{"long randomLong()", random(plain(func(c call) datum { return whole(int64(c.Random().Uint64())) }))},
		{"long randomLong(long, long)", random(same("RANDOM_INTEGER"))},
		{"string randomString(integer, integer)", random(same("RANDOM_TEXT"))},
		{"string randomUUID()", random(plain(randomUUID))},
		// Each record seeds its own random values, and so already gets the same ones in every run.
		{"void setRandomSeed(long)", plain(func(call) datum { return null })},
	}
	for _, t := range []*dataType{integerType, longType} {
		pair := "(" + t.name + ", " + t.name + ")"
		functions = append(functions,
			builtin{t.name + " bitAnd" + pair, same("BIT_AND")},
			builtin{t.name + " bitOr" + pair, same("BIT_OR")},
			builtin{t.name + " bitXor" + pair, same("BIT_XOR")},
			builtin{t.name + " bitNegate(" + t.name + ")", same("BIT_NOT")},
			builtin{t.name + " bitLShift" + pair, bitwise(t, func(_ call, n int64, place int) int64 { return n << place })},
			builtin{t.name + " bitRShift" + pair, bitwise(t, func(_ call, n int64, place int) int64 { return n >> place })},
			builtin{t.name + " bitSet(" + t.name + ", integer, boolean)", bitwise(t, bitSet)},
			builtin{"boolean bitIsSet(" + t.name + ", integer)", bitwise(t, func(_ call, n int64, place int) int64 { return n >> place & 1 }).
				then(func(_ call, bit datum) datum { return boolean(bit.Sign() != 0) })},
		)
	}
	return functions
}

func giving(digits string) preparer {
	number, _ := value.ParseNumber(digits)
	return plain(func(call) datum { return scalar(number) })
}

var half, _ = value.ParseNumber("0.5")

// round takes a half upward, so that -2.5 gives -2.
func round(c call) datum {
	return c.fitted(longType, c.Call(c.at, floor, c.Call(c.at, dialect.Arithmetic["+"], c.args[0].Value, half), value.Int(0)))
}

func pow(c call) datum {
	result := c.apply(dialect.Arithmetic["**"], c.args[0].Value, c.args[1].Value)
	if result.isNull() {
		return c.failf("zero has no negative power")
	}
	return result
}

func randomUUID(c call) datum {
	var id uuid.UUID
	for i := range id {
		id[i] = byte(c.Random().Uint32())
	}
	const version, variant = 6, 8 // the bytes that mark it as random
	id[version], id[variant] = id[version]&0x0f|0x40, id[variant]&0x3f|0x80
	return c.made(id.String())
}

// bitwise works in the width of a type as Java does: the place wraps around, and bits beyond the width are lost.
func bitwise(t *dataType, compute func(c call, n int64, place int) int64) preparer {
	return plain(func(c call) datum {
		n, place := c.args[0].int64(), c.args[1].int64()
		if t == longType || typeOfWhole(n) == longType {
			return whole(compute(c, n, int(place&63)))
		}
		return whole(int64(int32(compute(c, n, int(place&31)))))
	})
}

func bitSet(c call, n int64, place int) int64 {
	if c.args[2].IsTrue() {
		return n | 1<<place
	}
	return n &^ (1 << place)
}
