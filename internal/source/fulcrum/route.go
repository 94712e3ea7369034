package fulcrum

import (
	"slices"
	"strings"

	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
	fulcrumjson "github.com/niclstream/niclstream/worksheet/fulcrum"
)

// Tables returns the tables that a form feeds, or that any form feeds if formID is empty.
func Tables(workbook *worksheet.Workbook, formID string) []*worksheet.Worksheet {
	return slices.DeleteFunc(slices.Clone(workbook.Worksheets()), func(table *worksheet.Worksheet) bool {
		return table.FulcrumForm() == "" || formID != "" && !strings.EqualFold(table.FulcrumForm(), formID)
	})
}

// FormIDs returns the forms that feed a workbook.
func FormIDs(workbook *worksheet.Workbook) []string {
	var ids []string
	for _, table := range Tables(workbook, "") {
		ids = append(ids, table.FulcrumForm())
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// Messages returns a record's message for each table.
func Messages(tables []*worksheet.Worksheet, record fulcrumjson.Record) []stream.Message {
	kind := stream.Record
	if record.Deleted {
		kind = stream.Delete
	}
	messages := make([]stream.Message, len(tables))
	for i, table := range tables {
		messages[i] = stream.Message{
			Product: table.Product(), Table: table.Table(), Kind: kind,
			Input: worksheet.Input{Format: worksheet.Fulcrum, ID: record.ID, Version: record.Version, Data: record.JSON},
		}
	}
	return messages
}
