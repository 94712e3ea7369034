package listing

import (
	"fmt"
	"testing"
	"time"
)

func TestWhatIsStoredNeverChanges(t *testing.T) {
	place := Place{GroupOf([]byte("a group")), -5, 1797000000000042, RowOf(2, "r/c")}
	content := Content{"r/c", "Soil Lab", "a.csv", 17, time.Date(1977, 8, 21, 0, 0, 0, 0, time.UTC), Values(AppendValue(AppendValue(nil, "a", nil), "n", []byte("v")))}
	posting := Posting{Listing{place, string(content.Append(nil))}, true, place.Group.FirstGap()}
	got := fmt.Sprintf("%x %x %d %d %d", posting.Content, MarksOf([]Posting{posting}), place.Group.Key(), place.Group.ShrinkKey(), place.GapAfter())
	if want := "03722f6308536f696c204c616205612e6373761180c0d2d481e5e66e016100016e0176 7058b14ed9a6b2fcdd7fd90f78331cfafffffffffffffffb0006625caaa9502a00000002c73cd714e57ae15e61b0fad7e63848becd9ed65d 3021312271727355379 7645877370817949556 -2190054518465453896"; got != want {
		t.Errorf("got %s;\nwant %s", got, want)
	}
	read, err := posting.Unpack()
	if value, _ := read.Values.Of("n"); err != nil || read != content || value != "v" {
		t.Errorf("got %+v, %v; want %+v", read, err, content)
	}
	if places := MarksOf([]Posting{posting}).AppendPlaces(nil); len(places) != 1 || places[0] != place {
		t.Errorf("the marks have %v, want %v", places, place)
	}
}
