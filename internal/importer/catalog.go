package importer

import (
	"cmp"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/niclstream/niclstream/internal/period"
)

// A catalog is what a download tells of the published tables, which are made
// from the ingest tables and often named differently.
type catalog struct {
	tables []*table // a field's list is its categoricalCodeName, and its role is key if it is a primaryKey
	codes  map[string][]string
	dates  map[listCode]period.Set
}

func readCatalog(files []inputFile) (*catalog, error) {
	c := &catalog{codes: map[string][]string{}, dates: map[listCode]period.Set{}}
	files = slices.Clone(files)
	slices.SortStableFunc(files, func(a, b inputFile) int { // newest first
		return cmp.Compare(publishedAt.FindString(path.Base(b.name)), publishedAt.FindString(path.Base(a.name)))
	})
	for _, file := range ofKind(files, variables) {
		rows, err := readRows(file, "table", "fieldName")
		if err != nil {
			return nil, err
		}
		for _, r := range rows {
			c.addVariable(r)
		}
	}
	for _, file := range ofKind(files, categoricalCodes) {
		rows, err := readRows(file, "name", "pubCode")
		if err != nil {
			return nil, err
		}
		c.addCodes(rows)
	}
	return c, nil
}

func (c *catalog) addVariable(r row) {
	name := strings.TrimSuffix(r.get("table"), "_pub")
	t := first(c.tables, func(t *table) bool { return t.name == name })
	if t == nil {
		t = &table{name: name}
		c.tables = append(c.tables, t)
	}
	if t.field(r.get("fieldName")) != nil {
		return
	}
	f := &field{name: r.get("fieldName"), list: r.get("categoricalCodeName")}
	if r.get("primaryKey") == "Y" {
		f.roles = []string{"key"}
	}
	t.fields = append(t.fields, f)
}

// twin returns the published table of the same name, or else the one that
// shares the most fields, if they are most of both tables.
func (c *catalog) twin(t *table) *table {
	var best *table
	bestLikeness := 0.6
	for _, p := range c.tables {
		if strings.EqualFold(p.name, t.name) {
			return p
		}
		shared := len(where(t.fields, func(f *field) bool { return p.field(f.name) != nil }))
		if likeness := 2 * float64(shared) / float64(len(t.fields)+len(p.fields)); likeness > bestLikeness {
			best, bestLikeness = p, likeness
		}
	}
	return best
}

// listOf returns the name of a field's list, or "" if the download does not tell it.
func (c *catalog) listOf(t, twin *table, f *field) string {
	if twin != nil && twin.field(f.name) != nil {
		return twin.field(f.name).list
	}
	// Tables of one protocol use one list for one name, unless the published ones show otherwise.
	var names []string
	for _, p := range c.tables {
		if other := p.field(f.name); other != nil && p.prefix() == t.prefix() {
			names = appendNew(names, other.list)
		}
	}
	if len(names) == 0 {
		names = where([]string{t.prefix() + "." + f.name, f.name}, func(name string) bool { return c.codes[name] != nil })
	}
	if len(names) != 1 {
		return ""
	}
	return names[0]
}

// inferLists gives each field that LOV checks its list, or marks it unchecked.
func (d *Draft) inferLists(published *catalog) {
	var unchecked, recoded, borrowed []string
	d.retired = published.retiredCodes()
	for _, t := range d.tables {
		twin := published.twin(t)
		for _, f := range where(t.fields, (*field).needsList) {
			name := published.listOf(t, twin, f)
			switch codes := published.codes[name]; {
			case len(codes) == 0:
				f.list, unchecked = "*", append(unchecked, t.name+"."+f.name)
			case !f.canHold(codes) || t.expectsOthers(f, codes):
				f.list, recoded = "*", append(recoded, t.name+"."+f.name)
			default:
				f.list, d.lists[name] = name, codes
			}
			if f.list != "*" && (twin == nil || twin.field(f.name) == nil) {
				borrowed = append(borrowed, t.name+"."+f.name)
			}
		}
	}
	if len(borrowed) > 0 {
		d.todo("These fields are not published, so each has the list of a field of the same name. Check lovName: %s.", some(borrowed))
	}
	if len(recoded) > 0 {
		d.todo("These fields are typed in other codes than NEON publishes, and are now unchecked (lovName *). "+
			"Add the typed codes to %s and name them in lovName: %s.", listsFile, some(recoded))
	}
	if len(unchecked) == 0 {
		return
	}
	cause := "The download lacks the list"
	if len(published.codes) == 0 {
		cause = "The download has no categoricalCodes file, and so no list,"
	}
	d.todo("%s of %s, now unchecked (lovName *). Add each to %s and name it in lovName: %s.",
		cause, count(len(unchecked), "field"), listsFile, some(unchecked))
}

// canHold is false where NEON publishes words for what is typed as a number.
func (f *field) canHold(codes []string) bool {
	if f.dataType != "real" && !strings.HasSuffix(f.dataType, "integer") {
		return true
	}
	return !slices.ContainsFunc(codes, func(code string) bool {
		_, err := strconv.ParseFloat(code, 64)
		return err != nil
	})
}

// expectsOthers is true where NEON publishes words for what is typed as a letter:
// the scripts compare the field with texts, and the list has none of them.
func (t *table) expectsOthers(f *field, codes []string) bool {
	expected := t.comparedWith(f.name)
	return len(expected) > 0 && !slices.ContainsFunc(expected, func(text string) bool {
		return slices.ContainsFunc(codes, func(code string) bool { return strings.EqualFold(code, text) })
	})
}

// suggestKeys leaves the role key to a person: NEON's primary keys may be blank
// or repeat, and under a wrong key one good row would silently replace another.
func (d *Draft) suggestKeys(published *catalog) {
	var keys []string
	for _, t := range d.tables {
		twin := published.twin(t)
		if twin == nil {
			continue
		}
		var names []string
		usable := true
		for _, key := range where(twin.fields, func(f *field) bool { return len(f.roles) > 0 }) {
			f := t.field(key.name)
			usable = usable && f != nil && !f.isDerived()
			names = append(names, key.name)
		}
		if usable && len(names) > 0 {
			keys = append(keys, t.name+" ("+strings.Join(names, ", ")+")")
		}
	}
	if len(keys) > 0 {
		d.todo("No field has the role key, so a corrected file needs --replace. NEON's primary keys, "+
			"which serve if they are never blank and never repeat, are: %s.", strings.Join(keys, "; "))
	}
}
