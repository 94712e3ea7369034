package importer

import (
	"regexp"
	"slices"
	"strings"
)

// A maker is a field that makes samples.
type maker struct {
	table *table
	*field
}

func (m maker) defaultClass() string { return m.table.name + "_in." + m.name }

// rootClasses returns the classes that the table derives its place and dates from.
func (t *table) rootClasses() (classes []string) {
	for _, f := range t.fields {
		classes = append(classes, slices.Concat(f.calls("DERIVE_FROM_SAMPLE_TREE")...)...)
	}
	return classes
}

// namedClasses returns every text in the table's scripts that is a sample class.
func (t *table) namedClasses() []string {
	classes := t.rootClasses()
	for _, f := range t.fields {
		classes = append(classes, where(texts(f.scripts()), func(s string) bool { return strings.Contains(s, "_in.") })...)
	}
	return classes
}

// inferSamples fills in sampleClass, barcodeOf and the roles primary and pooled.
func (d *Draft) inferSamples() {
	var makers []maker
	var classes []string
	for _, t := range d.tables {
		classes = append(classes, t.namedClasses()...)
		for _, f := range where(t.fields, (*field).makesSample) {
			makers = append(makers, maker{t, f})
		}
		pairBarcodes(t)
	}
	for _, m := range makers {
		m.class = madeClass(m, classes)
	}
	var open []string
	for _, t := range d.tables {
		markPrimary(t)
		for _, f := range where(t.fields, (*field).needsSample) {
			candidates := makersFor(t, f, makers)
			if f.class = neededClass(t, candidates); f.class == "" {
				open = append(open, t.name+"."+f.name)
			}
			markPooled(t, f, candidates)
		}
	}
	if len(open) > 0 {
		d.todo("The download does not tell which class these fields need, so they accept a sample of any; "+
			"set sampleClass to narrow them: %s.", some(open))
	}
	d.reportForeignClasses(makers)
}

// madeClass returns the class of a maker where scripts expect another than the default.
func madeClass(m maker, classes []string) string {
	for _, f := range m.table.fields {
		// supportingStemIndividualID refers to what individualID makes.
		for _, args := range f.calls("REFERENCE_SAMPLE_EXISTS") {
			if len(args) == 2 && !strings.Contains(args[1], "_in.") && hasSuffixFold(f.name, m.name) {
				return args[1]
			}
		}
	}
	isVariant := func(class string) bool {
		name, fieldName, _ := strings.Cut(class, "_in.")
		return name == m.table.name && m.table.field(fieldName) == nil &&
			(strings.HasPrefix(fieldName, m.name) || hasSuffixFold(fieldName, m.name))
	}
	isBare := func(class string) bool { return !strings.Contains(class, "_in.") }
	isRoot := first(m.table.fields, (*field).needsSample) == nil
	typed := first(m.table.fields, named(strings.TrimSuffix(m.name, "ID")+"Class"), named("sampleClass"))
	switch {
	case typed == nil:
	case slices.ContainsFunc(classes, isVariant),
		isRoot && slices.ContainsFunc(classes, isBare) && !slices.Contains(classes, m.defaultClass()):
		return "=" + typed.name
	}
	return ""
}

// makersFor returns the makers of the same name whose samples the table could need.
func makersFor(t *table, need *field, makers []maker) []maker {
	// A history of identifications takes any sample, under the name sampleID.
	if strings.HasSuffix(t.name, "History") {
		return nil
	}
	roots := t.rootClasses()
	return where(makers, func(m maker) bool {
		if m.table == t || strings.TrimSuffix(m.name, "List") != strings.TrimSuffix(need.name, "List") {
			return false
		}
		if len(roots) == 0 {
			return m.table.prefix() == t.prefix()
		}
		return slices.ContainsFunc(roots, m.descendsFrom)
	})
}

func (m maker) descendsFrom(class string) bool {
	return strings.HasPrefix(class, m.table.name+"_in.") || slices.Contains(m.table.rootClasses(), class)
}

// neededClass names the candidates' classes only if they account for all that the
// table derives from: with too few, good records would wait for ever.
func neededClass(t *table, candidates []maker) string {
	for _, root := range t.rootClasses() {
		// A third protocol that happens to use the name accounts for nothing.
		accounts := func(m maker) bool {
			return m.descendsFrom(root) && (m.table.prefix() == t.prefix() || strings.HasPrefix(root, m.table.prefix()+"_"))
		}
		// Classes without a table, as in water chemistry, hide which fields feed a lab.
		if !strings.Contains(root, "_in.") || !slices.ContainsFunc(candidates, accounts) {
			return ""
		}
	}
	var classes []string
	for _, m := range candidates {
		switch {
		case strings.HasPrefix(m.class, "="):
			return ""
		case m.class != "":
			classes = appendNew(classes, m.class)
		default:
			classes = appendNew(classes, m.defaultClass())
		}
	}
	return strings.Join(classes, "|")
}

// markPooled: a pooling table that needs one tag, not a list, finds its samples
// already pooled under that tag. The maker's other tags of the same form are too.
func markPooled(t *table, need *field, candidates []maker) {
	if !hasSuffixFold(t.name, "pooling") || need.uses("SPLIT_BY") {
		return
	}
	for _, m := range candidates {
		for _, f := range where(m.table.fields, (*field).makesSample) {
			if f == m.field || samePatternStart(f, m.field) {
				f.roles = appendNew(f.roles, "pooled")
			}
		}
	}
}

func samePatternStart(a, b *field) bool {
	p, q := slices.Concat(a.calls("MATCH_REGULAR_EXPRESSION")...), slices.Concat(b.calls("MATCH_REGULAR_EXPRESSION")...)
	if len(p) != 1 || len(q) != 1 {
		return false
	}
	return strings.HasPrefix(p[0], q[0][:len(q[0])*3/4])
}

// markPrimary picks the main one of several samples, since older downloads list fields in no order.
func markPrimary(t *table) {
	made := where(t.fields, (*field).makesSample)
	if len(made) < 2 {
		return
	}
	isStem := func(f *field) bool {
		startsWith := regexp.MustCompile(`STARTS_WITH\s*\(\s*` + regexp.QuoteMeta(f.name) + `\b`)
		return first(made, func(g *field) bool { return g != f && startsWith.MatchString(g.code()) }) != nil
	}
	main := first(made, named("sampleID"), isStem,
		func(f *field) bool { return f.uses("MIGHT_EXIST") },
		(*field).isRequired)
	if main != nil {
		main.roles = append(main.roles, "primary")
	}
}

// reportForeignClasses names the tables that a record's place can only come from, if the download lacks them all.
func (d *Draft) reportForeignClasses(makers []maker) {
	var missing, waiting []string
	for _, t := range d.tables {
		roots := t.rootClasses()
		made := slices.ContainsFunc(makers, func(m maker) bool {
			return slices.ContainsFunc(roots, func(class string) bool {
				return strings.HasPrefix(class, m.table.name+"_in.") ||
					!strings.Contains(class, "_in.") && strings.HasPrefix(m.class, "=")
			})
		})
		if len(roots) > 0 && !made {
			waiting = append(waiting, t.name)
			for _, class := range roots {
				missing = appendNew(missing, class)
			}
		}
	}
	if len(waiting) > 0 {
		d.todo("Records of %s wait for samples that no table of this download makes (%s): import the products that do.",
			some(waiting), some(missing))
	}
}

func hasSuffixFold(text, suffix string) bool {
	return strings.HasSuffix(strings.ToLower(text), strings.ToLower(suffix))
}
