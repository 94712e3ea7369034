package compat

import (
	"os"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/niclstream/niclstream/pipeline/pipelinetest"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

const survey = "testdata/survey"

// awkwardNames need escaping or folding. The last is long enough to take two
// bytes for its length.
var awkwardNames = []string{
	"", "cores_in", "SOIL.001", "SOIL_001", "soil.001", "a b/c*d>e-f%", "Föhn 雨", "straße ſ \u212a ς", strings.Repeat("long", 40),
}

func TestRecordKeys(t *testing.T) {
	var got lines
	for _, name := range awkwardNames {
		key := sink.SourceKey("SOIL.001", "cores_in", name)
		got.addf("%q", name)
		got.addf("  source, as its ID %x", key)
		got.addf("  source, as its table %x", sink.SourceKey(name, name+".t", "id"))
		got.addf("  child %x", sink.ChildKey(name, name+".t", name+"/child"))
		got.addf("  former %x", sink.FormerKey(key, 1234567890123))
		got.addf("  upload %x", sink.Upload{Product: name, Table: name + ".t", Lab: name + ".lab", Name: name + ".csv"}.Key())
		got.addf("  sample %d", sample.KeyOf(name))
	}
	checkPinned(t, "testdata/keys/records.txt", got)
}

func TestSubjects(t *testing.T) {
	var got lines
	for _, name := range awkwardNames {
		got.addf("%q", name)
		got.addf("  token %q", worksheet.Token(name))
		got.addf("  input %s", stream.InputSubject(name, name+".t"))
		got.addf("  product %s", stream.ProductSubject(name))
		got.addf("  outcome %s", stream.OutcomeSubject(worksheet.Accepted, name, name+".t"))
	}
	for _, subject := range []string{"nicl.in.P.t", "nicl.in.P", "nicl.in.P.t.more", "nicl.in.P." + strings.Repeat("雨", 100)} {
		product, table := stream.SplitSubject(subject)
		got.addf("%s is stored under %q %q", subject, product, table)
	}
	checkPinned(t, "testdata/keys/subjects.txt", got)
}

var keyedWorkbook = fstest.MapFS{
	"functions.nicl":          {Data: []byte("SUFFIX <- '.x'\nMARKED(text) <- text + SUFFIX\n")},
	"reference/lovs.csv":      {Data: []byte("name,code\nhorizon,Organic\n")},
	"reference/locations.csv": {Data: []byte("name,type,parent,timeZone\nMESA,SITE,,America/Denver\n")},
	"notes.txt":               {Data: []byte("This is no part of the workbook.")},
	"keys.csv": {Data: []byte(`productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,lovName,role
P.1,text,a,string,,,,key
P.1,number,a,real,,,,key
P.1,whole,a,integer,,,,key
P.1,time,place,string,,,,location
P.1,time,a,dateTime,[CONVERT_TO_UTC(namedLocation)],,,key
P.1,listed,a,string,,[LOV],horizon,key
P.1,list,a,string,[SPLIT_BY('|')],,,key
P.1,pair,place,string,,,,key
P.1,pair,a,string,,,,key
P.1,derived,a,string,,,,
P.1,derived,id,string,[MARKED(a)],,,key
P.1,keyless,a,string,,,,
`)},
}

func TestWorksheetKeys(t *testing.T) {
	workbook := pipelinetest.Load(t, keyedWorkbook)
	var got lines
	got.addf("workbook %s", workbook.Hash())
	got.addf("survey %s", pipelinetest.Load(t, os.DirFS(survey+"/workbook")).Hash())
	cells := []string{"", " Ab ", "-1.50", "007", "1e3", "2025-06-10 08:40", "2025-06-10T08:40:00.25+02:00", "organic", "x|y", "a,b/c%d@e:é", strings.Repeat("é", 34)}
	for _, sheet := range workbook.Worksheets() {
		got.addf("%s has the signature %q", sheet.Table(), sheet.KeySignature())
		for _, cell := range cells {
			id, ok := sheet.Key(worksheet.Input{Columns: []string{"a", "place"}, Cells: []string{cell, "MESA"}})
			got.addf("  %q: %q %t", cell, id, ok)
		}
	}
	checkPinned(t, "testdata/keys/worksheets.txt", got)
}

func TestUIDsAndRandomValues(t *testing.T) {
	workbook := pipelinetest.Load(t, fstest.MapFS{"made.csv": {Data: []byte(`productID,table,fieldName,dataType,parserToCreate,entryValidationRulesParser,fulcrumForm,fulcrumPath
P.1,flat,uid,string,[CREATE_UID],,,
P.1,flat,otherUID,string,[CREATE_UID],,,
P.1,flat,fraction,real,[RANDOM],,,
P.1,flat,twoDraws,integer,"[RANDOM_INTEGER(1, 999) * 1000 + RANDOM_INTEGER(1, 999)]",,,
P.1,flat,gaussian,real,[RANDOM_GAUSSIAN],,,
P.1,flat,day,dateTime,"[RANDOM_DATE(2020-01-01, 2029-12-31)]",,,
P.1,flat,word,string,"[RANDOM_TEXT(4, 12)]","[WARN(RANDOM_TEXT(4, 12))]",,
P.1,nested,uid,string,[CREATE_UID],,form-1,
P.1,nested,n,integer,,,,b001/c001/d001
`)}})
	children := `{"id":"r","form_id":"form-1","form_values":{"b001":[
		{"id":"p","form_values":{"c001":[{"id":"c","form_values":{}},{"id":"c","form_values":{}},{"form_values":{}},{"id":"not plain/é","form_values":{}}]}},
		{"form_values":{"c001":[{"form_values":{}}]}}]}}`
	var got lines
	for _, c := range []struct {
		table string
		in    worksheet.Input
	}{
		{"flat", worksheet.Input{ID: "row-1", Data: []byte(`{}`)}},
		{"flat", worksheet.Input{ID: "Föhn 雨", Data: []byte(`{}`)}},
		{"nested", worksheet.Input{ID: "r", Format: worksheet.Fulcrum, Data: []byte(children)}},
	} {
		sheet, err := workbook.Find(c.table)
		must(t, err)
		c.in.Received = time.Date(2025, 6, 1, 0, 0, 0, 0, time.UTC)
		rows := sheet.Rows(c.in)
		must(t, worksheet.Settle(t.Context(), rows, nil))
		for _, row := range rows {
			o := row.Outcome
			got.addf("%s %q %s %s", o.Table, o.RecordID, o.Status, o.Values)
			for _, warning := range o.Warnings {
				got.addf("  a check drew %q", warning.Message)
			}
		}
	}
	checkPinned(t, "testdata/keys/made.txt", got)
}
