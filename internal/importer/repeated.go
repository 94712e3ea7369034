package importer

import (
	"fmt"
	"strings"

	"github.com/niclstream/niclstream/worksheet"
)

// RepeatedTables says what to do about each table that a workbook has under
// several products, as after importing two downloads that share it. The workbook may be nil.
func RepeatedTables(workbook *worksheet.Workbook) (todo []string) {
	if workbook == nil {
		return nil
	}
	products := map[string][]string{}
	for _, table := range workbook.Worksheets() {
		products[table.Table()] = append(products[table.Table()], table.Product())
	}
	for _, name := range sortedKeys(products) {
		if len(products[name]) > 1 {
			todo = append(todo, fmt.Sprintf("%s is in %s, and its samples have one class in all: keep it in one product.",
				name, strings.Join(products[name], " and ")))
		}
	}
	return todo
}
