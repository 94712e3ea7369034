package value

import (
	"math/rand/v2"
	"testing"
	"time"
)

// The dates crowd around changes of offset, where a remembered offset is most likely wrong.
func TestZoneMemoChangesNoResult(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	var memo ZoneMemo
	for _, name := range []string{"US/Alaska", "Europe/London", "Australia/Lord_Howe", "Pacific/Apia", "UTC", "America/Puerto_Rico"} {
		zone, err := time.LoadLocation(name)
		if err != nil {
			t.Fatal(err)
		}
		for range 40 {
			around := time.Date(2008+r.IntN(40), time.Month(1+r.IntN(12)), 1, 0, 0, 0, 0, zone)
			if _, change := around.ZoneBounds(); !change.IsZero() {
				around = change
			}
			for range 60 {
				wall := around.UTC().Add(time.Duration(r.IntN(240)-120) * 30 * time.Minute)
				text := wall.Format([]string{"2006-01-02T15:04", "2006-01-02T15:04", time.DateOnly, time.RFC3339}[r.IntN(4)])
				date, err := ToDate(Text(text))
				if err != nil {
					t.Fatal(err)
				}
				got, gotErr := memo.InZone(date, zone)
				want, wantErr := date.InZone(zone)
				if gotErr != nil || wantErr != nil || got.String() != want.String() {
					t.Fatalf("%s in %s: remembered %v (%v), plain %v (%v)", text, name, got, gotErr, want, wantErr)
				}
			}
		}
	}
}
