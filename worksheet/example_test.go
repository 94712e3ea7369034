package worksheet_test

import (
	"context"
	"fmt"
	"log"
	"testing/fstest"

	"github.com/niclstream/niclstream/worksheet"
)

func Example() {
	workbook, findings, err := worksheet.Load(fstest.MapFS{"soil.csv": {Data: []byte(
		`productID,table,fieldName,dataType,entryValidationRulesParser
SOIL,cores,coreID,string,[DOES_NOT_EXIST]
SOIL,mass,coreID,string,[EXISTS]
SOIL,mass,dryMass,real,[GREATER_THAN(0)]
`)}})
	if workbook == nil {
		log.Fatal(findings, err)
	}
	var rows []*worksheet.Row
	for i, record := range []struct{ table, data string }{
		{"mass", `{"coreID": "c1", "dryMass": 2.50}`},
		{"mass", `{"coreID": "c2", "dryMass": 1}`},
		{"cores", `{"coreID": "C1"}`},
	} {
		in := worksheet.Input{ID: fmt.Sprint(i), Data: []byte(record.data)}
		rows = append(rows, workbook.Route("SOIL", record.table).Rows(in)...)
	}
	if err := worksheet.Settle(context.Background(), rows, nil); err != nil {
		log.Fatal(err)
	}
	for _, row := range rows {
		fmt.Printf("%s%s\n", row.Outcome.Status, row.Outcome.Values)
	}
	// Output:
	// accepted{"coreID":"c1","dryMass":2.5}
	// waiting
	// accepted{"coreID":"C1"}
}
