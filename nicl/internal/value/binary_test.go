package value

import (
	"encoding/hex"
	"testing"
	"time"
)

func TestTheBinaryFormKeepsAValueAndNeverChanges(t *testing.T) {
	must := func(v Value, err error) Value {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
	alaska, err := time.LoadLocation("US/Alaska")
	if err != nil {
		t.Fatal(err)
	}
	day := time.Date(2024, 5, 1, 0, 0, 0, 0, time.UTC)
	var members MapBuilder
	members.Put("a", Int(1))
	all := List([]Value{
		Void, Bool(true), must(ParseNumber("-1.50")), must(ParseNumber("1234567890123456789012.5")), Text("é\x00"), must(Duration(-90, 5)),
		must(WallDate(day, false)), must(WallDate(day, true)), must(Date(day.In(alaska))), must(Date(day.In(time.FixedZone("", 19800)))),
		Set([]Value{Text("x")}), members.Map(),
	})
	stored := all.AppendBinary(nil)
	if got, want := hex.EncodeToString(stored), "6c185f62026e082d312e356e30313233343536373839303132333435363738393031322e357406c3a90075b3010a6480988ce30c0006006480988ce30c0002006480988ce30c000002ffc1031255532f416c61736b616480988ce30c000002b0b5020073027402786d0202616e0231"; got != want {
		t.Errorf("the stored form is %s, want %s", got, want)
	}
	read := must(ParseBinary(string(stored)))
	for i, want := range all.Items() {
		got := read.Items()[i]
		if got.Literal() != want.Literal() || got.flags() != want.flags() || got.Time().Location().String() != want.Time().Location().String() {
			t.Errorf("%s came back as %s", want.Literal(), got.Literal())
		}
	}
	for size := range stored {
		if v, err := ParseBinary(string(stored[:size])); err == nil {
			t.Errorf("the first %d bytes were read as %s", size, v.Literal())
		}
	}
}
