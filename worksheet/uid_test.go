package worksheet_test

import (
	"slices"
	"testing"

	"github.com/niclstream/niclstream/worksheet"
)

func TestOmittingValuesChangesNoVerdict(t *testing.T) {
	const uid = "t ; uid ; string ; create=[CREATE_UID]"
	for _, c := range []struct {
		fields []string
		judges bool
	}{
		{[]string{uid, "t ; a ; string ; check=[REQUIRE]"}, false},
		{[]string{uid + " ; check=[FAIL]"}, true},
		{[]string{uid + " ; role=location"}, true},
		{[]string{uid + "[FAIL]"}, true},
		{[]string{"t ; uid ; real ; create=[CREATE_UID]"}, true},
		{[]string{uid, "t ; a ; string ; check=[FAIL(uid)]"}, true},
		{[]string{uid, "t ; a ; real ; create=[uid]"}, true},
		{[]string{uid, "t ; a ; string ; create=['uid'] ; check=[FAIL(FIELD(a))]"}, true},
		{[]string{uid, "t ; a ; string ; check=[FAIL(CREATE_UID)]"}, true},
		{[]string{uid, "t ; a ; string ; check=[DOES_NOT_EXIST]", "t ; b ; string"}, true},
	} {
		s := find(t, load(t, files{"w.csv": sheet(c.fields...), "reference/locations.csv": places}), "t")
		if s.JudgesID() != c.judges {
			t.Errorf("%q: JudgesID is %v", c.fields, !c.judges)
		}
		in := worksheet.Input{ID: "r1", Data: []byte(`{}`)}
		whole := s.Rows(in)
		if !c.judges {
			in.ID = ""
		}
		bare := s.Rows(in)
		bare[0].OmitValues = true
		mustSettle(t, slices.Concat(whole, bare), nil)
		if whole[0].Outcome.Values = nil; verdict(bare[0]) != verdict(whole[0]) || bare[0].Location != whole[0].Location {
			t.Errorf("%q: got %s, want %s", c.fields, verdict(bare[0]), verdict(whole[0]))
		}
	}
}
