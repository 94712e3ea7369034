package export

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
)

// The digits of a decimal of 16 bytes, which every reader knows, and of 32, the most that Arrow reads.
const usualDigits, mostDigits = 38, 76

// A parquetColumn is the type of a column in Parquet. It measures every value,
// settles on a type, and then converts the values.
type parquetColumn struct {
	index int
	kind  Kind
	list  bool

	wholeDigits, scale, decimalBytes int
	// nanoseconds tells that a time needs them, and distant that one is beyond their range.
	nanoseconds, distant bool
}

func (c *parquetColumn) measure(value Value) {
	if !value.isList() {
		c.measureItem(value)
		return
	}
	c.list = true
	if c.kind != Text {
		for _, item := range value.Items() {
			c.measureItem(item)
		}
	}
}

func (c *parquetColumn) measureItem(item Value) {
	if item == Blank {
		return
	}
	fits := true
	switch c.kind {
	case Integer:
		_, err := strconv.ParseInt(string(item), 10, 64)
		fits = err == nil
	case Decimal:
		whole, fraction := item.digits()
		c.wholeDigits, c.scale = max(c.wholeDigits, len(whole)), max(c.scale, len(fraction))
		fits = item.IsNumber() && c.wholeDigits+c.scale <= mostDigits
	case Time:
		t, isTime := item.Time(Time)
		c.nanoseconds = c.nanoseconds || t.Nanosecond()%int(time.Microsecond) != 0
		c.distant = c.distant || t.Before(time.Unix(0, math.MinInt64)) || t.After(time.Unix(0, math.MaxInt64))
		fits = isTime && (!c.nanoseconds || !c.distant)
	case Date:
		_, fits = item.Time(Date)
	case Boolean:
		fits = item.isBoolean()
	}
	if !fits {
		c.kind = Text
	}
}

// settle returns the type that holds every value that was measured.
func (c *parquetColumn) settle() parquet.Node {
	item := parquet.String()
	switch c.kind {
	case Integer:
		item = parquet.Int(64)
	case Decimal:
		precision := usualDigits
		c.decimalBytes = 16
		if c.wholeDigits+c.scale > usualDigits {
			precision, c.decimalBytes = mostDigits, 32
		}
		item = parquet.Decimal(c.scale, precision, parquet.FixedLenByteArrayType(c.decimalBytes))
	case Time:
		item = parquet.Timestamp(parquet.Microsecond)
		if c.nanoseconds {
			item = parquet.Timestamp(parquet.Nanosecond)
		}
	case Date:
		item = parquet.Date()
	case Boolean:
		item = parquet.Leaf(parquet.BooleanType)
	}
	// Every reader knows the plain encoding. The library's choice for text is a newer one.
	item = parquet.Optional(parquet.Encoded(item, &parquet.Plain))
	if c.list {
		return parquet.Optional(parquet.List(item))
	}
	return item
}

// appendValues appends a cell with its repetition and definition levels. The
// definition level counts what is present of the list, its entry and the item.
func (c *parquetColumn) appendValues(row parquet.Row, value Value) parquet.Row {
	const emptyList, blankItem, presentItem = 1, 2, 3
	switch {
	case value == Blank:
		return append(row, parquet.NullValue().Level(0, 0, c.index))
	case !c.list:
		return append(row, c.convert(value).Level(0, 1, c.index))
	case value == "[]":
		return append(row, parquet.NullValue().Level(0, emptyList, c.index))
	}
	for i, item := range value.Items() {
		if repeats := min(i, 1); item == Blank {
			row = append(row, parquet.NullValue().Level(repeats, blankItem, c.index))
		} else {
			row = append(row, c.convert(item).Level(repeats, presentItem, c.index))
		}
	}
	return row
}

// convert returns an item as the column's type, which measure has found it to fit.
func (c *parquetColumn) convert(item Value) parquet.Value {
	const secondsPerDay = 24 * 60 * 60
	switch c.kind {
	case Integer:
		n, _ := strconv.ParseInt(string(item), 10, 64)
		return parquet.Int64Value(n)
	case Decimal:
		return parquet.FixedLenByteArrayValue(c.unscaled(item))
	case Time:
		t, _ := item.Time(Time)
		if c.nanoseconds {
			return parquet.Int64Value(t.UnixNano())
		}
		return parquet.Int64Value(t.UnixMicro())
	case Date:
		t, _ := item.Time(Date)
		return parquet.Int32Value(int32(t.Unix() / secondsPerDay))
	case Boolean:
		return parquet.BooleanValue(item == "true")
	}
	if item.isList() {
		return parquet.ByteArrayValue(item.appendJSON(nil))
	}
	return parquet.ByteArrayValue([]byte(item.String()))
}

// unscaled returns a number times ten to the column's scale, in big-endian two's complement.
func (c *parquetColumn) unscaled(number Value) []byte {
	whole, fraction, _ := strings.Cut(string(number), ".")
	var n big.Int
	n.SetString(whole+fraction+strings.Repeat("0", c.scale-len(fraction)), 10)
	if n.Sign() < 0 {
		n.Add(&n, new(big.Int).Lsh(big.NewInt(1), uint(8*c.decimalBytes)))
	}
	return n.FillBytes(make([]byte, c.decimalBytes))
}
