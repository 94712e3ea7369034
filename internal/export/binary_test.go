package export_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/parquet-go/parquet-go"
	"github.com/shopspring/decimal"
	"github.com/xuri/excelize/v2"

	"github.com/niclstream/niclstream/internal/export"
	"github.com/niclstream/niclstream/internal/invalid"
)

// readParquet returns a file's schema, and the values of its second column as JSON would have them.
func readParquet(t *testing.T, content []byte) (schema *parquet.Schema, kind string, values []string) {
	t.Helper()
	reader := parquet.NewReader(bytes.NewReader(content))
	leaf, _ := reader.Schema().Lookup(reader.Schema().Columns()[1]...)
	kind = leaf.Node.Type().String()
	all := make([]parquet.Row, reader.NumRows())
	if n, err := reader.ReadRows(all); n != len(all) {
		t.Fatal(n, err)
	}
	for _, row := range all {
		var items []string
		for _, value := range row {
			if value.Column() == 1 {
				items = append(items, parquetText(kind, value))
			}
		}
		values = append(values, strings.Join(items, ","))
	}
	return reader.Schema(), kind, values
}

func parquetText(kind string, value parquet.Value) string {
	var precision, scale int32
	_, notDecimal := fmt.Sscanf(kind, "DECIMAL(%d,%d)", &precision, &scale)
	switch {
	case value.IsNull():
		return "null"
	case notDecimal == nil:
		n := new(big.Int).SetBytes(value.ByteArray())
		if bits := 8 * len(value.ByteArray()); n.BitLen() == bits {
			n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(bits)))
		}
		return decimal.NewFromBigInt(n, -scale).String()
	case strings.Contains(kind, "MICROS"):
		return time.UnixMicro(value.Int64()).UTC().Format(`"` + time.RFC3339Nano + `"`)
	case strings.Contains(kind, "NANOS"):
		return time.Unix(0, value.Int64()).UTC().Format(`"` + time.RFC3339Nano + `"`)
	case kind == "DATE":
		return time.Unix(int64(value.Int32())*86400, 0).UTC().Format(`"` + time.DateOnly + `"`)
	case kind == "STRING":
		return strconv.Quote(value.String())
	}
	return value.String()
}

func TestParquetHoldsEveryValueExactly(t *testing.T) {
	wide, huge := "1."+strings.Repeat("3", 50), "1"+strings.Repeat("0", 80)
	for _, c := range []struct {
		field, wantType string
		values          []string
	}{
		{"real,", "DECIMAL(38,3)", []string{"1.5", "-0.001", "null", "-12345678901234567890"}},
		{"real,", "DECIMAL(76,50)", []string{wide, "-" + wide}},
		{"real,", "DECIMAL(38,0)", []string{"null"}},
		{"real,", "STRING", []string{huge, "1.5"}},
		{"integer,", "INT(64,true)", []string{"-9223372036854775808", "0"}},
		{"integer,", "STRING", []string{"1", `"judged as text"`}},
		{"dateTime,", "MICROS", []string{`"0001-01-01T00:00:00Z"`, `"2024-05-01T08:00:00.000001Z"`}},
		{"dateTime,", "NANOS", []string{`"2024-05-01T08:00:00.000000001Z"`}},
		{"dateTime,", "STRING", []string{`"1500-01-01T00:00:00Z"`, `"2024-05-01T08:00:00.000000001Z"`}},
		{"date,", "DATE", []string{`"1965-05-01"`, `"9999-12-31"`}},
		{"boolean,", "BOOLEAN", []string{"true", "null", "false"}},
		{"string,", "STRING", []string{`"=1+1"`, `"007"`, `"é\n"`}},
		{"real,[SPLIT_BY('|')]", "DECIMAL(38,2)", []string{"[1.25,null,-3]", "null", "4"}},
	} {
		var objects, want []string
		for _, value := range c.values {
			objects = append(objects, `{"x":`+value+`}`)
			if c.wantType == "STRING" && value[0] != '"' {
				value = `"` + value + `"`
			}
			want = append(want, strings.Trim(value, "[]"))
		}
		schema, kind, got := readParquet(t, write(t, "parquet", tableOf(t, "x,"+c.field, "a,string,"), rows(objects...)))
		if diff := cmp.Diff(want, got); diff != "" || !strings.Contains(kind, c.wantType) || schema.Fields()[2].Name() != "a" {
			t.Errorf("%s: want the type %s in %s\n%s", c.values, c.wantType, schema, diff)
		}
	}
}

func TestXLSXHasTypesAndADictionary(t *testing.T) {
	table := tableOf(t, "note,string,", "mass,real,", "at,dateTime,")
	book, err := excelize.OpenReader(bytes.NewReader(write(t, "xlsx", table, rows(
		`{"note":"=1+1","mass":-1234567.89012345,"at":"2024-05-01T06:00:00Z"}`,
		`{"note":"007 _x0041_","mass":0.1234567890123456,"at":"1899-05-01T06:00:00Z"}`))))
	must(t, err)
	for cell, want := range map[string]string{
		"B2": "text =1+1", "C2": "number -1234567.89012345", "D2": "number 45413.25",
		"B3": "text 007 _x0041_", "C3": "text 0.1234567890123456", "D3": "text 1899-05-01T06:00:00Z",
	} {
		value, _ := book.GetCellValue("Data", cell, excelize.Options{RawCellValue: true})
		kind, _ := book.GetCellType("Data", cell)
		if got := map[excelize.CellType]string{excelize.CellTypeInlineString: "text ", excelize.CellTypeUnset: "number "}[kind] + value; got != want {
			t.Errorf("%s is %q, want %q", cell, got, want)
		}
	}
	dictionary, err := book.GetRows(book.GetSheetName(1))
	if must(t, err); len(dictionary) != 6 || fmt.Sprint(dictionary[3]) != "[mass number]" {
		t.Errorf("the dictionary is %q", dictionary)
	}
}

type tooLong struct{ source }

func (tooLong) Count() (int, error) { return export.FormatNamed("xlsx").MostRows + 1, nil }

func TestXLSXRefusesWhatItCannotHold(t *testing.T) {
	for want, from := range map[string]export.Source{
		"has 1,048,576 rows":                         &tooLong{},
		"note of record r2 is longer than":           rows(`{}`, `{"note":"`+strings.Repeat("x", 32768)+`"}`),
		"record r1 has the control character U+000B": rows(`{"note":"a\u000bb"}`),
	} {
		var out bytes.Buffer
		err := export.FormatNamed("xlsx").Write(&out, tableOf(t, "note,string,"), from)
		if !errors.Is(err, invalid.Err) || !strings.Contains(err.Error(), want) || out.Len() > 0 {
			t.Errorf("wrote %d bytes, and failed with %v; want %q", out.Len(), err, want)
		}
	}
}
