package feedback

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	fulcrumjson "github.com/niclstream/niclstream/worksheet/fulcrum"
)

// maxTitle is the most characters of a child's title.
const maxTitle = 40

// A repeatable names its children as a crew sees them, such as "Nets 2 (fine) > Fish 1 (trout)".
type repeatable struct {
	// levels are the repeatables from the outermost to this one.
	levels []level
	// mapping reads each level's index, and then the fields of its title.
	mapping *fulcrumjson.Mapping
}

type level struct {
	label  string
	titles int
}

func repeatablesOf(form *fulcrumjson.Form) (all []repeatable) {
	var visit func(elements []fulcrumjson.Element, outer []level, outerColumns []fulcrumjson.Column)
	visit = func(elements []fulcrumjson.Element, outer []level, outerColumns []fulcrumjson.Column) {
		for _, e := range ownElements(elements) {
			if e.Type != fulcrumjson.Repeatable {
				continue
			}
			titles := titleKeys(e)
			levels := append(slices.Clone(outer), level{cmp.Or(e.Label, e.DataName, e.Key), len(titles)})
			columns := append(slices.Clone(outerColumns), fulcrumjson.Column{Path: e.Key + "/_index"})
			for _, key := range titles {
				columns = append(columns, fulcrumjson.Column{Path: e.Key + "/" + key})
			}
			mapping, _ := fulcrumjson.Compile(columns, form) // a title that can't be read stays blank
			all = append(all, repeatable{levels, mapping})
			visit(e.Elements, levels, columns)
		}
	}
	visit(form.Elements, nil, nil)
	return all
}

// titleKeys returns the fields that the app shows in a list of children, or else the first that could serve.
func titleKeys(e *fulcrumjson.Element) []string {
	own := ownElements(e.Elements)
	keys := slices.DeleteFunc(slices.Clone(e.TitleKeys), func(key string) bool {
		return !slices.ContainsFunc(own, func(field *fulcrumjson.Element) bool { return field.Key == key })
	})
	if len(keys) > 0 {
		return keys
	}
	for _, field := range own {
		if !field.Hidden && (field.Type == textField || field.Type == choiceField || field.Type == "BarcodeField") {
			return []string{field.Key}
		}
	}
	return nil
}

// A child is a row's name, and its place among its table's rows.
type child struct {
	name  string
	index int
}

// nameChildren names the rows that a table has of a record, by their child IDs. It
// returns nil unless the children of exactly one repeatable have those IDs.
func nameChildren(repeatables []repeatable, record []byte, ids []string) (named map[string]child) {
	for _, r := range repeatables {
		rows, err := r.mapping.Rows(record)
		if err != nil || len(rows) != len(ids) {
			continue
		}
		children := make(map[string]child, len(rows))
		for _, row := range rows {
			children[row.ChildID] = child{r.name(row.Cells), row.Index}
		}
		if slices.ContainsFunc(ids, func(id string) bool { return children[id].name == "" }) {
			continue
		}
		if named != nil {
			return nil
		}
		named = children
	}
	return named
}

func (r repeatable) name(cells []string) string {
	var steps []string
	for _, l := range r.levels {
		index, _ := strconv.Atoi(cells[0]) // _index is always a number
		step := fmt.Sprintf("%s %d", l.label, index+1)
		if title := oneLine(strings.Join(cells[1:1+l.titles], " ")); title != "" {
			step += " (" + shorten(title, maxTitle) + ")"
		}
		steps, cells = append(steps, step), cells[1+l.titles:]
	}
	return strings.Join(steps, " > ")
}
