package record

import (
	"encoding/hex"
	"testing"
	"time"

	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// The values here are those that the first release stores. None may ever change.
func TestStoredHashesNeverChange(t *testing.T) {
	at := time.Date(2024, 5, 1, 8, 30, 0, 123456000, time.UTC)
	in := &worksheet.Input{Data: []byte(`{"n":"1,5"}`), Lab: "Soil Lab", DateOrder: "dmy", DecimalMark: "comma", Position: 1797000000000042, Received: at}
	outcome := &worksheet.Outcome{
		Status: worksheet.Rejected, Values: []byte(`{"n":1.5}`),
		Failures: []worksheet.Failure{{Field: "n", Rule: "LESS_THAN", Value: "1.5", Message: "n is 1.5"}},
		Warnings: []worksheet.Failure{{Rule: "column", Message: "no field takes é"}},
	}
	claims := []Claim{{Claim: sample.Claim{
		Class: "core", Tag: "A1", Barcode: "B7", Field: "coreID", Shared: true, Parents: []sample.Ref{{Class: "plot", Tag: "P"}},
		Product: "P.1", Table: "cores_in", RecordID: "r/c", Upload: "a.csv", Line: 2, Generation: 3, Position: 4, Child: 5,
		Start: at, End: at.Add(time.Hour), Location: "plot 1",
	}}, {Claim: sample.Claim{Class: "vial", Tag: "V", Pooled: true}}}
	text := func(key Key) string { return hex.EncodeToString(key[:]) }

	for name, digest := range map[string]struct{ got, want int64 }{
		"content":     {contentHash(in), 3739560382824228284},
		"outcome":     {OutcomeDigest(outcome), -4182971531234155833},
		"claims":      {ClaimDigest(claims), 6604471630693394393},
		"no claims":   {ClaimDigest(nil), 0},
		"upload name": {UploadNameHash("a.csv"), 4336385180614101331},
	} {
		if digest.got != digest.want {
			t.Errorf("the hash of %s is %d, want %d", name, digest.got, digest.want)
		}
	}
	for name, id := range map[string]struct{ got, want string }{
		"bare message": {bareID(in), "ba3de730c359541e7d358b3c62c398a5"},
		"record":       {text(KeyOf("P.1", "cores_in", "r")), "75237d71a7dea82ec7194eb97a3ea7c6"},
		"child":        {text(ChildKey("P.1", "cores_in", "r/c")), "c0d083a61328c6a3a2e6873ed700da5b"},
		"former row":   {text(FormerKey(Key{1}, 7)), "b07730332cfb6e25612acaff511190ba"},
		"upload":       {text(Upload{"P.1", "cores_in", "Soil Lab", "a.csv"}.Key()), "975803a5410a8a13b6aa66ddf839dcfa"},
	} {
		if id.got != id.want {
			t.Errorf("the key of a %s is %s, want %s", name, id.got, id.want)
		}
	}
}
