package survey_test

import (
	"encoding/json"
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/niclstream/niclstream/internal/survey"
	"github.com/niclstream/niclstream/worksheet"
)

func TestTheSeedDecidesTheRecords(t *testing.T) {
	if !reflect.DeepEqual(survey.Generate(1), survey.Generate(1)) {
		t.Error("one seed gives two surveys")
	}
	if reflect.DeepEqual(survey.Generate(1), survey.Generate(2)) {
		t.Error("two seeds give one survey")
	}
}

// judge evaluates two copies of the tables together, and counts the outcomes by status.
func judge(t *testing.T, records survey.Survey, tables []string) map[worksheet.Status]int {
	t.Helper()
	workbook, findings, err := worksheet.Load(survey.Workbook())
	if err != nil || len(findings) > 0 {
		t.Fatal(err, findings)
	}
	var rows []*worksheet.Row
	for _, name := range tables {
		sheet, err := workbook.Find(name)
		if err != nil {
			t.Fatal(err)
		}
		for cells := range records[name].Copies(2) {
			object := map[string]string{}
			for i, column := range records[name].Header {
				object[column] = cells[i]
			}
			data, err := json.Marshal(object)
			if err != nil {
				t.Fatal(err)
			}
			input := worksheet.Input{ID: fmt.Sprint(len(rows)), Data: data, Received: time.Date(2024, time.January, 1, 0, 0, 0, 0, time.UTC)}
			rows = append(rows, sheet.Rows(input)...)
		}
	}
	if err := worksheet.Settle(t.Context(), rows, nil); err != nil {
		t.Fatal(err)
	}
	counts := map[worksheet.Status]int{}
	for _, row := range rows {
		if row.Outcome.Status == worksheet.Rejected || len(row.Outcome.Warnings) > 0 {
			t.Fatalf("%+v", row.Outcome)
		}
		counts[row.Outcome.Status]++
	}
	return counts
}

func TestEveryRecordIsAccepted(t *testing.T) {
	for seed := range uint64(3) {
		records := survey.Generate(seed)
		if counts := judge(t, records, survey.ParentsFirst()); counts[worksheet.Accepted] != 2*records.Len() {
			t.Errorf("seed %d: two copies of %d records give %v", seed, records.Len(), counts)
		}
	}
}

func TestThreeGenerationsWaitForTheHarvests(t *testing.T) {
	counts := judge(t, survey.Generate(1), []string{survey.Biomass, survey.Composites, survey.Fibre, survey.Isotopes})
	if len(counts) != 1 || counts[worksheet.Waiting] == 0 {
		t.Errorf("without the harvests, the outcomes are %v", counts)
	}
}
