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
func fromDownload(files []inputFile, product string) (*Draft, error) {
	d := newDraft()
	published, err := readCatalog(files)
	if err != nil {
		return nil, err
	}
	var copies []tableCopy
	for _, file := range ofKind(files, validation) {
		tables, err := readValidation(file, cmp.Or(product, productOf(file, files)))
		if err != nil {
			return nil, err
		}
		for _, t := range tables {
			kin := where(tables, func(other *table) bool { return other.prefix() == t.prefix() })
			copies = append(copies, tableCopy{t, file.name, float64(len(kin)) / float64(len(tables))})
		}
	}
	d.chooseCopies(copies)
	d.splitMerged(published)
	for _, t := range d.tables {
		d.inferRoles(t)
	}
	d.inferSamples()
	d.inferLists(published)
	d.suggestKeys(published)
	d.findLookups()
	return d, nil
}

func readValidation(file inputFile, product string) ([]*table, error) {
	rows, err := readRows(file, "table", "fieldName", "dataType")
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("%s has no rows", file.name)
	}
	if product == "" {
		return nil, option.Errorf("the name of %s does not tell its data product; give it, as in %v", file.name, option.Product.Set("DP0.10033.001"))
	}
	product = strings.TrimPrefix(product, "NEON.DOM.SITE.")
	var tables []*table
	for _, row := range rows {
		name := strings.TrimSuffix(row.get("table"), "_in")
		if name == "" || row.get("fieldName") == "" {
			return nil, fmt.Errorf("%s:%d: the row needs a table and a fieldName", file.name, row.line)
		}
		t := first(tables, func(t *table) bool { return t.name == name })
		if t == nil {
			t = &table{product: product, name: name, suffix: "_in", file: fileName(product) + ".csv"}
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
	productCode   = regexp.MustCompile(`DP\d\.(\d{5})\.(\d{3})`)
	productNumber = regexp.MustCompile(`_(\d{5})(?:\D|$)`)
	publishedAt   = regexp.MustCompile(`\d{8}T\d{6}Z`)
	unsafeInName  = regexp.MustCompile(`[^A-Za-z0-9_.-]+`)
)

func fileName(text string) string {
	return cmp.Or(strings.Trim(unsafeInName.ReplaceAllString(text, "_"), "._-"), "worksheet")
}

// productOf reads the Level 0 product from a file's name, or else from the other names of the download.
func productOf(file inputFile, files []inputFile) string {
	number := ""
	if match := productNumber.FindStringSubmatch(path.Base(file.name)); match != nil {
		number = match[1]
	}
	names := []string{path.Base(file.name), file.name}
	for _, other := range files {
		names = append(names, other.name)
	}
	for _, name := range names {
		if match := productCode.FindStringSubmatch(name); match != nil && cmp.Or(number, match[1]) == match[1] {
			return "DP0." + match[1] + "." + match[2]
		}
	}
	for _, name := range names {
		if match := productNumber.FindStringSubmatch(path.Base(name)); match != nil {
			return "DP0." + match[1] + ".001"
		}
	}
	return ""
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
