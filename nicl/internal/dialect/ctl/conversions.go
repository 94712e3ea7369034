package ctl

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

var (
	decodeHex  = dialect.Library("DECODE", "hex")
	decodeBits = dialect.Library("DECODE", "bits")
	toXML      = dialect.Library("TO_XML")
	toJSON     = dialect.Library("TO_JSON")
)

func conversionFunctions() []builtin {
	unhex := func(c call, digest datum) datum { return c.apply(decodeHex, digest.Value) }
	functions := []builtin{
		{"byte base64byte(string)", same("DECODE", "base64")},
		{"string byte2base64(byte)", same("ENCODE", "base64")},
		{"byte hex2byte(string)", same("DECODE", "hex")},
		{"string byte2hex(byte)", same("ENCODE", "hex")},
		{"byte str2bits(string)", plain(str2bits)},
		{"string bits2str(byte)", same("ENCODE", "bits")},
		{"byte str2byte(string, string)", same("TO_BYTES")},
		{"string byte2str(byte, string)", same("FROM_BYTES")},
		{"byte long2packDecimal(long)", same("TO_PACKED_DECIMAL")},
		{"long packDecimal2long(byte)", same("FROM_PACKED_DECIMAL")},
		{"byte md5(string)", same("HASH", "md5").then(unhex)},
		{"byte md5(byte)", same("HASH", "md5").then(unhex)},
		{"byte sha(string)", same("HASH", "sha1").then(unhex)},
		{"byte sha(byte)", same("HASH", "sha1").then(unhex)},
		{"integer bool2num(boolean)", plain(bool2num)},
		{"boolean num2bool(numeric)", plain(func(c call) datum { return boolean(c.args[0].Sign() != 0) })},
		{"boolean str2bool(string)", plain(str2bool)},
		{"number decimal2double(decimal)", plain(decimal2double)},
		{"integer decimal2integer(decimal)", narrowing(integerType)},
		{"integer double2integer(number)", narrowing(integerType)},
		{"integer long2integer(long)", narrowing(integerType)},
		{"long decimal2long(decimal)", narrowing(longType)},
		{"long double2long(number)", narrowing(longType)},
		{"string toString(any?)", plain(toString)},
		{"string num2str(numeric)", plain(toString)},
		{"string num2str(numeric, integer)", plain(inRadix)},
		{"string num2str(numeric, string)", halfEven(same("FORMAT_NUMBER"))},
		{"string num2str(numeric, string, string)", halfEven(same("FORMAT_NUMBER_IN"))},
		{"string json2xml(string)", same("PARSE_JSON").then(func(c call, d datum) datum { return c.apply(toXML, d.Value) })},
		{"string xml2json(string)", same("PARSE_XML").then(func(c call, d datum) datum { return c.apply(toJSON, d.Value) })},
	}
	for word, t := range map[string]*dataType{"integer": integerType, "long": longType, "double": numberType, "decimal": decimalType} {
		head, fit := t.name+" str2"+word, func(c call, d datum) datum { return c.fitted(t, d.Value) }
		functions = append(functions,
			builtin{head + "(string)", plain(reading(t))},
			builtin{head + "(string, string)", same("PARSE_NUMBER").then(fit)},
			builtin{head + "(string, string, string)", same("PARSE_NUMBER_IN").then(fit)},
		)
		if t.isWhole() {
			functions = append(functions, builtin{head + "(string, integer)", same("FROM_RADIX").then(fit)})
		}
	}
	return functions
}

var notOne = regexp.MustCompile(`[^1]`)

func str2bits(c call) datum {
	c.Owe(4 * len(c.text(0)))
	return c.apply(decodeBits, value.Text(notOne.ReplaceAllString(c.text(0), "0")))
}

func bool2num(c call) datum {
	if c.args[0].IsTrue() {
		return whole(1)
	}
	return whole(0)
}

func str2bool(c call) datum {
	v, err := value.ToBool(c.args[0].Value)
	c.Check(c.at, err)
	return scalar(v)
}

// decimal2double gives the nearest double: exactly if that is whole, and otherwise by its shortest digits.
func decimal2double(c call) datum {
	nearest, places := c.args[0].Decimal().InexactFloat64(), -1
	if math.IsInf(nearest, 0) {
		return c.failf("%s is too large for a number", c.args[0].Describe())
	}
	if nearest == math.Trunc(nearest) && math.Abs(nearest) < math.MaxInt64 {
		places = 0
	}
	c.Owe(50 + c.args[0].Weight())
	v, err := value.ParseNumber(strconv.FormatFloat(nearest, 'f', places, 64))
	c.Check(c.at, err)
	return scalar(v)
}

// fitted fails unless v is a number of a type.
func (c call) fitted(t *dataType, v value.Value) datum {
	n, isWhole := v.Int64()
	switch {
	case v.Kind() != value.KindNumber:
		c.Check(c.at, &value.Mismatch{Value: c.args[0].Value, Wanted: "a number"})
	case t.isWhole() && (!isWhole || !t.accepts(typeOfWhole(n))):
		c.Check(c.at, &value.Mismatch{Value: c.args[0].Value, Wanted: "a whole number within the range of the type " + t.name})
	default:
		return scalar(v)
	}
	return null
}

func narrowing(t *dataType) preparer {
	return plain(func(c call) datum { return c.fitted(t, c.Call(c.at, truncate, c.args[0].Value, value.Int(0))) })
}

// reading reads a number as Java does, which for a whole type allows only a sign and digits.
func reading(t *dataType) func(call) datum {
	return func(c call) datum {
		c.Owe(len(c.text(0)))
		if t.isWhole() && strings.Trim(c.text(0), "+-0123456789") != "" {
			c.Check(c.at, &value.Mismatch{Value: c.args[0].Value, Wanted: "a whole number"})
		}
		v, _ := value.ToNumber(c.args[0].Value)
		return c.fitted(t, v)
	}
}

func toString(c call) datum { return c.made(c.show(c.at, c.types[0].dataType, c.args[0])) }

func inRadix(c call) datum {
	switch radix := c.args[1].position(); {
	case radix == 10:
		return toString(c)
	case radix == 16 && c.types[0].dataType == numberType:
		return text(hexadecimalDouble(c.args[0].Decimal().InexactFloat64()))
	case !c.types[0].isWhole():
		return c.failf("the type %s cannot be written in radix %d", c.types[0].name, radix)
	case radix < 2 || radix > 36:
		return c.failf("the radix is %d; it must be from 2 to 36", radix)
	default:
		return text(strings.ToUpper(strconv.FormatInt(c.args[0].int64(), radix)))
	}
}

// hexadecimalDouble is Java's Double.toHexString.
func hexadecimalDouble(f float64) string {
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(f, 'x', -1, 64), "p")
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	power, _ := strconv.Atoi(exponent)
	return mantissa + "p" + strconv.Itoa(power)
}

// halfEven makes a format round a half to the even digit, as Java does. A number
// is such a tie if it ends in 5 and is written differently when a little smaller.
func halfEven(format preparer) preparer {
	return func(s *site) func(call) datum {
		run := format(s)
		return func(c call) datum {
			written, number := run(c), c.args[0].Decimal()
			digits := number.Coefficient().String()
			significant := strings.TrimRight(digits, "0")
			if !strings.HasSuffix(significant, "5") || c.Stopped() {
				return written
			}
			last := number.Exponent() + int32(len(digits)-len(significant))
			with := func(other decimal.Decimal) datum {
				c.args[0].Value, _ = value.Number(other)
				return run(c)
			}
			even, step := number.RoundBank(-last-1), decimal.New(int64(number.Sign()), last)
			if with(number.Add(step)).String() == written.String() && with(number.Sub(step)).String() != written.String() {
				return with(even)
			}
			return written
		}
	}
}
