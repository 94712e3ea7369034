package importer

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/niclstream/niclstream/internal/option"
)

// fromDownload drafts the workbook of a NEON download.
func fromDownload(download *collector, product string) (*Draft, error) {
	d, files := newDraft(), download.files
	for _, err := range download.unread {
		d.todo("No place, taxon or code was taken from the rest of a file that can't be read: %v.", err)
	}
	published, err := readCatalog(files)
	if err != nil {
		return nil, err
	}
	var copies []tableCopy
	for _, file := range ofKind(files, validation) {
		tables, err := readValidation(file)
		if err != nil {
			return nil, err
		}
		if err := d.setProduct(tables, file, cmp.Or(product, productOf(file, files))); err != nil {
			return nil, err
		}
		for _, t := range tables {
			kin := where(tables, func(other *table) bool { return other.prefix() == t.prefix() })
			copies = append(copies, tableCopy{t, file.name, float64(len(kin)) / float64(len(tables))})
		}
	}
	d.chooseCopies(copies)
	d.splitMerged(published)
	d.matchRows(download.published)
	d.setAsideFileMoves()
	for _, t := range d.tables {
		d.inferRoles(t)
	}
	d.inferSamples()
	d.inferLists(published)
	d.checkLists(published)
	d.suggestKeys(published)
	d.findLookups()
	d.findPlaces(download.published)
	return d, nil
}

// setProduct puts the tables of a validation file in a product. If that is empty, they must tell it themselves.
func (d *Draft) setProduct(tables []*table, file inputFile, product string) error {
	if product == "" {
		if product = productOfTables(tables); product == "" {
			return option.Errorf("the name of %s does not tell its data product; give it, as in %v", file.name, option.Product.Set("DP0.10033.001"))
		}
		d.todo("No file's name has the product's number. The names of the tables say that it is %s; check productID.", product)
	}
	product = strings.TrimPrefix(product, "NEON.DOM.SITE.")
	for _, t := range tables {
		t.product, t.file = product, fileName(product)+".csv"
	}
	return nil
}

// setAsideFileMoves takes out the scripts that work only inside NEON's own storage.
func (d *Draft) setAsideFileMoves() {
	var fields []string
	for _, t := range d.tables {
		for _, f := range t.fields {
			for _, script := range []*string{&f.create, &f.check} {
				if (&field{create: *script}).uses("GROUP_BY_SAMPLE", "TO_DATA_FRAME_COLUMN", "S3_DATA_FRAME_URL", "BOLD_FILE_LOAD", "NEON_FILE_COPY") {
					f.setAside(script)
					fields = appendNew(fields, t.name+"."+f.name)
				}
			}
		}
	}
	if len(fields) > 0 {
		d.todo("These fields have scripts that move files inside NEON's storage. Each script now stands in its field's description, "+
			"and the field takes what is typed: %s.", some(fields))
	}
}

// setAside moves one of a field's scripts to its description.
func (f *field) setAside(script *string) {
	if *script != "" {
		f.description, *script = strings.TrimSpace(f.description+" (Script set aside: "+*script+")"), ""
	}
}

func readValidation(file inputFile) ([]*table, error) {
	rows, err := readRows(file, "table", "fieldName", "dataType")
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("%s has no rows", file.name)
	}
	var tables []*table
	for _, row := range rows {
		name := strings.TrimSuffix(row.get("table"), "_in")
		if name == "" || row.get("fieldName") == "" {
			return nil, fmt.Errorf("%s:%d: the row needs a table and a fieldName", file.name, row.line)
		}
		t := first(tables, func(t *table) bool { return t.name == name })
		if t == nil {
			t = &table{name: name, suffix: "_in"}
			tables = append(tables, t)
		}
		t.fields = append(t.fields, &field{
			name: row.get("fieldName"), description: row.get("description"),
			dataType: row.get("dataType"), units: row.get("units"),
			create: row.get("parserToCreate"), check: row.get("entryValidationRulesParser"),
			formRules: row.get("entryValidationRulesForm"),
		})
	}
	return tables, nil
}

var (
	publishedAt  = regexp.MustCompile(`\d{8}T\d{6}Z`)
	unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_.-]+`)
)

func fileName(text string) string {
	return cmp.Or(strings.Trim(unsafeInName.ReplaceAllString(text, "_"), "._-"), "worksheet")
}

// A tableCopy is a table as one validation file has it. NEON ships a table with
// every product that draws on it, and again with every site and month.
type tableCopy struct {
	*table
	from  string
	share float64 // of the file's tables that are of the same protocol
}

// chooseCopies keeps each table once, since a sample's class names its table but no product.
func (d *Draft) chooseCopies(copies []tableCopy) {
	ranked := slices.Clone(copies)
	slices.SortStableFunc(ranked, func(a, b tableCopy) int {
		return cmp.Or(
			cmp.Compare(publishedAt.FindString(path.Base(b.from)), publishedAt.FindString(path.Base(a.from))),
			cmp.Compare(b.share, a.share),
			cmp.Compare(len(b.fields), len(a.fields)))
	})
	best, differing := map[string]tableCopy{}, map[string][]string{}
	for _, c := range ranked {
		kept, seen := best[c.name]
		if !seen {
			best[c.name] = c
		} else if !sameRules(kept.table, c.table) {
			differing[kept.from] = appendNew(differing[kept.from], c.name)
		}
	}
	for _, c := range copies {
		if best[c.name].table == c.table {
			d.tables = append(d.tables, c.table)
		}
	}
	for _, from := range sortedKeys(differing) {
		d.todo("The validation files disagree on %s. The rules are those of %s; import another file alone to use its rules.",
			some(differing[from]), path.Base(from))
	}
}

func sameRules(a, b *table) bool {
	return len(a.fields) == len(b.fields) && !slices.ContainsFunc(a.fields, func(f *field) bool {
		return first(b.fields, f.sameRule) == nil
	})
}

func (f *field) sameRule(g *field) bool {
	return f.name == g.name && f.dataType == g.dataType && f.create == g.create && f.check == g.check
}
