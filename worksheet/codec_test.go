package worksheet_test

import (
	"archive/zip"
	"bytes"
	"testing"
	"time"

	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

func TestDaysAndBooleans(t *testing.T) {
	workbook := load(t, files{"reference/locations.csv": places + "FIJI,SITE,,Pacific/Auckland\n", "w.csv": sheet(
		"t ; day ; date ; role=start|end", "t ; ok ; boolean", "t ; site ; text ; role=location", "t ; id ; text ; check=[DOES_NOT_EXIST]",
		"c ; day ; date", "c ; next ; date ; create=[DATE_ADD(day, 1, 'month')]", "c ; label ; text ; create=['D' + day]", "c ; at ; dateTime ; create=[day]",
		"b ; n ; number", "b ; big ; boolean ; create=[n > 5] ; check=[REQUIRE]",
		"d ; id ; text ; check=[EXISTS]", "d ; day ; date ; create=[DERIVE_FROM_SAMPLE_TREE('t_in.id')] ; role=start",
		"k ; day ; date ; role=key", "k ; ok ; boolean ; role=key",
	)})
	rows := expect(t, workbook,
		`t {"day":"21 Aug 1977","ok":"Y"} => accepted {"day":"1977-08-21","ok":true}`,
		`t {"day":"1977-08-21 00:00:00","ok":false} => accepted {"day":"1977-08-21","ok":false}`,
		`t {"day":"NA","ok":"NA"} => accepted {}`,
		`t {"day":"1977-08-21 13:05","ok":"2"} => rejected day/dataType: …without a time… ok/dataType: …TRUE or FALSE`,
		`c {"day":"2024-01-31"} => accepted {"day":"2024-01-31","next":"2024-02-29","label":"D2024-01-31","at":"2024-01-31T00:00:00Z"}`,
		`b {"n":1} => accepted {"n":1,"big":false}`,
		`t {"day":"2024-01-05","site":"FIJI","id":"S"} => accepted …`,
		`d {"id":"S"} => accepted {"id":"S","day":"2024-01-05"}`,
	)
	if want := time.Date(1977, 8, 21, 12, 0, 0, 0, time.UTC); !rows[0].Start.Equal(want) {
		t.Errorf("the activity starts at %v, want %v", rows[0].Start, want)
	}
	if id, _ := find(t, workbook, "k").Key(worksheet.Input{Data: []byte(`{"day":"2 Jan 2020","ok":"no"}`)}); id != "2020-01-02,false" {
		t.Errorf("the key is %q", id)
	}
}

func TestMissingValuesAndQualifiers(t *testing.T) {
	workbook := load(t, files{"w.csv": `dpID,table,field,type,check,missingValues,qualifierOf
P,t,no3,number,[GREATER_THAN(0)],-9999|ND|<LOD,
P,t,sign,text,,,no3
P,t,ph,number,,,
P,t,note,text,,NA,
P,t,species,text,,,
`})
	expect(t, workbook,
		`t {"no3":"-9999.0","note":"NA","species":"NA"} => accepted {"species":"NA"}`,
		`t {"no3":" ND "} => accepted {}`,
		`t {"no3":"<LOD"} => accepted {}`,
		`t {"no3":"-999"} => rejected no3/GREATER_THAN…`,
		`t {"no3":"< 0.01"} => accepted {"no3":0.01,"sign":"<"}`,
		`t {"no3":"≥50"} => accepted {"no3":50,"sign":">="}`,
		`t {"no3":0.01,"sign":"<"} => accepted {"no3":0.01,"sign":"<"}`,
		`t {"no3":"<1","sign":">"} => rejected sign/dataType: sign is '>'; that contradicts no3, which is '<1'`,
		`t {"ph":"<2"} => rejected ph/dataType: …qualifierOf…`,
	)
	stored, err := worksheet.Unpack(workbook.Archive())
	if err != nil || stored.Hash() != workbook.Hash() {
		t.Fatalf("Unpack: %v, or another hash", err)
	}
	expect(t, stored, `P/t {"no3":"ND"} => accepted {}`)
}

func TestScriptsThatReadTheCell(t *testing.T) {
	workbook := load(t, files{"reference/locations.csv": places, "w.csv": sheet(
		"t ; rain ; real ; create=[IF CELL = 'trace', 0.001]",
		"t ; mass ; real ; create=[CELL][REPLACE(' g', '')]",
		"t ; at ; dateTime ; create=[PARSE_DATE('MM/dd/yy hh:mm a')]",
		"t ; ph ; real ; check=[MATCHES_EXACT(CELL, '.[.]..')]",
		"j ; day ; string", "j ; clock ; string", "j ; at ; dateTime ; create=[day + ' ' + clock][CONVERT_TO_UTC('HARV')]",
		"own ; CELL ; string", "own ; n ; real ; create=[IF CELL = 'A1', + 1]",
	)})
	expect(t, workbook,
		`t {"rain":"trace","mass":"1,234.5 g","ph":"7.10"} => accepted {"rain":0.001,"mass":1234.5,"ph":7.1}`,
		`t {"rain":"2.50","at":"06/14/23 02:00 PM"} => accepted {"rain":2.5,"at":"2023-06-14T14:00:00Z"}`,
		`t {"rain":"wet","ph":"7.1"} => rejected rain/dataType: rain is 'wet'; … ph/…`,
		`j {"day":"2 May 2024","clock":"9:05"} => accepted {…"at":"2024-05-02T13:05:00Z"}`,
		`own {"CELL":"A1","n":"2"} => accepted {"CELL":"A1","n":3}`,
	)
	in := worksheet.Input{Columns: []string{"rain", "mass"}, Cells: []string{"trace", "1.234 g"}, DecimalMark: tabular.DecimalComma}
	rows := find(t, workbook, "t").Rows(in)
	mustSettle(t, rows, nil)
	if got, want := verdict(rows[0]), `accepted {"rain":0.001,"mass":1234}`; got != want {
		t.Errorf("with a decimal comma: %s, want %s", got, want)
	}
}

// publishedByFirstRelease opens files as a worker does that finds them in an archive of the first release.
func publishedByFirstRelease(t *testing.T, f files) *worksheet.Workbook {
	t.Helper()
	var archive bytes.Buffer
	writer := zip.NewWriter(&archive)
	if err := writer.AddFS(f.fs()); err != nil {
		t.Fatal(err)
	}
	if err := writer.Close(); err != nil {
		t.Fatal(err)
	}
	workbook, err := worksheet.Unpack(archive.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	return workbook
}

func TestPublishedNotesUnderLaterHeadersStayNotes(t *testing.T) {
	f := files{"w.csv": "table,fieldName,dataType,dpID,missingValues\nt,n,real,P,5\n"}
	old, current := publishedByFirstRelease(t, f), load(t, f)
	expect(t, old, `t {"n":5} => accepted {"n":5}`)
	expect(t, current, `t {"n":5} => accepted {}`)
	if product := find(t, old, "t").Product(); product != "" || old.Hash() == current.Hash() {
		t.Errorf("the product is %q, and the hashes are %s and %s", product, old.Hash(), current.Hash())
	}
	expect(t, publishedByFirstRelease(t, files{"w.csv": "table,fieldName,dataType,check\nt,n,real,ask (the lab\n"}), `t {"n":5} => accepted {"n":5}`)
}
