package importer

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/worksheet"
)

// A heldTable is one that a workbook already has.
type heldTable struct {
	product string
	fields  []string
}

// mergeInto leaves each of NEON's tables in the product under which a workbook
// already has it, since a sample's class names its table but no product. The
// fields that it lacks there are added without scripts, so that they refuse no record.
func (d *Draft) mergeInto(dir string) {
	held := d.tablesIn(dir)
	var merged, added []string
	for _, t := range d.tables {
		there := held[t.name+t.suffix]
		if there == nil || there.product == t.product || t.suffix == "" {
			continue
		}
		t.product, merged = there.product, append(merged, t.name+" ("+there.product+")")
		t.fields = where(t.fields, func(f *field) bool { return !slices.Contains(there.fields, f.name) })
		for _, f := range t.fields {
			f.setAside(&f.create)
			f.setAside(&f.check)
			*f = field{name: f.name, description: f.description, dataType: f.dataType, units: f.units}
			added = append(added, t.name+"."+f.name)
		}
	}
	d.tables = where(d.tables, func(t *table) bool { return len(t.fields) > 0 })
	if len(merged) > 0 {
		d.todo("The workbook already has these tables under another product, where they stay, with the rules that they have there: %s.", some(merged))
	}
	if len(added) > 0 {
		d.todo("They gained these fields, each with its scripts set aside in its description: %s.", some(added))
	}
}

// tablesIn reads the worksheet files of a folder, but for the draft's own. What is wrong with them is for lint to say.
func (d *Draft) tablesIn(dir string) map[string]*heldTable {
	held := map[string]*heldTable{}
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		isOwn := first(d.tables, func(t *table) bool { return t.file == entry.Name() }) != nil
		content, err := readLimited(os.DirFS(dir), entry.Name(), maxFileBytes)
		if isOwn || err != nil || strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		rows, _ := readRows(inputFile{name: entry.Name(), data: content}, "productID", "table", "fieldName")
		for _, r := range rows {
			name := r.get("table")
			if held[name] == nil {
				held[name] = &heldTable{product: strings.TrimPrefix(r.get("productID"), "NEON.DOM.SITE.")}
			}
			held[name].fields = append(held[name].fields, r.get("fieldName"))
		}
	}
	return held
}

// RepeatedTables says what to do about each table that a workbook has under
// several products, as when each was written by hand. The workbook may be nil.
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
